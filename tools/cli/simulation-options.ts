import { linkConditions, type LinkConditions } from '../../components/os/simulated-network/conditions.js';
import type { OptionSpec } from './option-spec.js';

export interface SimulationOptions {
  readonly seed?: number;
  readonly for?: number;
  readonly simLink?: LinkConditions;
}

function parseSeed(text: string): number {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw new RangeError('Expected a whole number of up to 15 digits.');
}

function parseCondition(text: string, earlier: LinkConditions | undefined): LinkConditions {
  const [key = '', value] = text.split('=');
  const { data, error } = linkConditions.safeParse({ [key]: value?.trim() ? Number(value) : NaN });
  if (data) return { ...earlier, ...data };
  throw new RangeError(`${error.issues[0]!.message}. The keys are ${Object.keys(linkConditions.shape).join(', ')}.`);
}

export const SIMULATION_OPTIONS: readonly OptionSpec[] = [
  { flags: '--sim', help: 'run in virtual time, as fast as possible, touching no socket, device or file' },
  { flags: '--seed <number>', help: 'for --sim: the same seed gives the same output (default: 1)', parse: parseSeed },
  {
    flags: '--sim-link <key=value>',
    help: 'for --sim: a condition on every link, such as loss=0.01 (repeatable)',
    parse: parseCondition,
  },
];
