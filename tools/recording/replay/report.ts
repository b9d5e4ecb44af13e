import { escapeControls } from '../../../framework/io/index.js';

/** A place in a recording. */
export interface ReplayPlace {
  readonly instance: string;
  readonly node: string;
  /** Which life of the node in the recording, from 1. */
  readonly life: number;
  /** By the node's clock, in milliseconds since 1970. */
  readonly timeMs: number;
}

/** The first thing that today's code does otherwise than the recorded code did. */
export interface ReplayDifference extends ReplayPlace {
  readonly recorded: string;
  readonly today: string;
  /** Where the two values part, such as `pose.x`. */
  readonly field?: string;
  /** The place in today's code, if it was in a call. */
  readonly at?: string;
  /** How many inputs the instance has had in this life. */
  readonly inputCount: number;
  /** The latest inputs, oldest first, and then what the instance has read and done since. */
  readonly leadUp: readonly { readonly timeMs: number; readonly isInput: boolean; readonly text: string }[];
  /** The values in force. */
  readonly parameters: Readonly<Record<string, string>>;
}

/** From here to the end of that life, the recording does not hold what a replay needs. */
export interface ReplayGap extends ReplayPlace {
  readonly reason: string;
}

export interface InstanceTotals {
  lives: number;
  inputs: number;
  /** The calls, events, telemetry and results that were the same. */
  compared: number;
}

export interface ReplayReport {
  /** One at most for each instance, earliest first. */
  readonly differences: readonly ReplayDifference[];
  readonly gaps: readonly ReplayGap[];
  /** What threw or rejected in today's code, whether or not it did in the recording too. */
  readonly failures: readonly string[];
  /** What has changed since the recording, and what else may explain a difference. */
  readonly notes: readonly string[];
  readonly instances: Readonly<Record<string, InstanceTotals>>;
  /** Its times are then shown in UTC, as a simulation prints them. */
  readonly wasSimulated: boolean;
}

function clockText(timeMs: number, utc: boolean): string {
  const date = new Date(timeMs);
  if (Number.isNaN(date.getTime())) return 'an unknown time';
  const seconds = utc ? date.toISOString().slice(-13, -5) : date.toTimeString().slice(0, 8);
  return `${seconds}.${String(date.getUTCMilliseconds()).padStart(3, '0')}`;
}

function placeText({ node, life, timeMs }: ReplayPlace, utc: boolean): string {
  return `${clockText(timeMs, utc)} (life ${life} of the node ${node})`;
}

function differenceLines(difference: ReplayDifference, utc: boolean): string[] {
  const { instance, recorded, today, field, at, inputCount, leadUp, parameters } = difference;
  const inForce = Object.entries(parameters).map(([name, value]) => `${name} = ${value}`);
  return [
    `${instance} differs from the recording at ${placeText(difference, utc)}:`,
    `  recorded  ${recorded}`,
    `  today     ${today}`,
    ...(field === undefined ? [] : [`  in        ${field}`]),
    ...(at === undefined ? [] : [`  at        ${at}`]),
    '',
    `The latest of the ${inputCount} input(s) that led to it:`,
    ...leadUp.map(({ timeMs, isInput, text }) => `  ${clockText(timeMs, utc)}  ${isInput ? '' : '  '}${text}`),
    ...(inForce.length === 0 ? [] : [`Parameters: ${inForce.join(', ')}`]),
    '',
  ];
}

function totalsLine(instance: string, { lives, inputs, compared }: InstanceTotals): string {
  if (lives === 0) return `${instance}: nothing could be replayed.`;
  return `${instance}: no difference in ${compared} output(s), from ${inputs} input(s) in ${lives} ${lives === 1 ? 'life' : 'lives'}.`;
}

export function reportText({ differences, gaps, notes, instances, wasSimulated: utc }: ReplayReport): string {
  const [first, ...later] = differences;
  const others = Object.entries(instances).filter(([name]) => !differences.some(({ instance }) => instance === name));
  const lines = [
    ...(first ? differenceLines(first, utc) : []),
    ...later.map((difference) => `${difference.instance} differs too, at ${placeText(difference, utc)}.`),
    ...others.map(([name, totals]) => totalsLine(name, totals)),
    ...gaps.map((gap) => `Gap: ${gap.instance} is not replayed from ${placeText(gap, utc)}: ${gap.reason}.`),
    ...notes.map((note) => `Note: ${note}`),
  ];
  return lines.map(escapeControls).join('\n').trimEnd();
}

/** Whether each instance was replayed, and every life of it to the end of its recording. */
export function isWhole({ gaps, instances }: ReplayReport): boolean {
  return gaps.length === 0 && Object.values(instances).every(({ lives }) => lives > 0);
}
