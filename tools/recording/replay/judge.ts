import { Form, Kind, type Entry, type Payload } from '../../../framework/runtime/journal/entries.js';
import { matches } from '../../../framework/runtime/journal/choice.js';
import { packPlain, type Packer } from '../../../framework/runtime/journal/packer.js';
import { sitesOf, type Site } from '../../../framework/runtime/journal/sites.js';
import { describeError, framesOf } from '../../../framework/runtime/stacks.js';
import type { Instance } from '../../../framework/topology/model.js';
import { changedTypes, suspectNotes, type TypeChange } from './changes.js';
import { TOLERANCE_MS, placeOfDifference } from './compare.js';
import type { Findings } from './findings.js';
import type { RecordedInstance } from './layout.js';
import type { Readings } from './readings.js';
import type { InstanceTotals, ReplayDifference, ReplayPlace } from './report.js';
import { isInput, type Step } from './tape.js';
import { endingText, payloadText, siteText, stepText, valueText } from './wording.js';

/** A report shows so many of the latest inputs, and as many of the steps that came after them. */
const SHOWN_STEPS = 6;
/** The hooks that a report leaves out, since the runtime asks them often and they seldom explain anything. */
const QUESTION = /^(?:hasRoom\.|isBusy$)/;
const DELAY = /^clock\.(?:after|every|sleep)$/;

/** One life of one instance, to be replayed. */
export interface Trial {
  /** Today's, with the name of the node that it was recorded on. */
  readonly instance: Instance;
  readonly recorded: RecordedInstance;
  readonly life: number;
  /** Patterns for what is not compared. */
  readonly ignore: readonly string[];
  readonly findings: Findings;
}

type Ending = Payload & { readonly kind: Kind };
type Contrast = Pick<ReplayDifference, 'recorded' | 'today' | 'field' | 'at'>;

const isFailure = ({ kind }: Ending): boolean => kind === Kind.throw || kind === Kind.reject;
const saysNothing = (ending: Ending): boolean => !isFailure(ending) && ending.form === Form.none;
const placeInCode = (error: unknown): string | undefined => framesOf(error)[0]?.replace(/^at /, '');

function keepLatest(steps: Step[], step: Step): void {
  steps.push(step);
  if (steps.length > SHOWN_STEPS) steps.shift();
}

/** Compares what today's code does with the recorded steps, and reports where one life's replay ends. */
export class Judge {
  /** At `exhausted`, today's code has gone past the last entry. At `reported`, there was a difference or a gap. */
  #state: 'running' | 'exhausted' | 'reported' = 'running';
  readonly #trial: Trial;
  readonly #readings: Readings;
  readonly #parameters: Readonly<Record<string, unknown>>;
  readonly #totals: InstanceTotals;
  readonly #changedTypes: ReadonlyMap<string, TypeChange>;
  readonly #ignored: ReadonlySet<string>;
  readonly #withResult: ReadonlySet<string>;
  readonly #latestInputs: Step[] = [];
  #sinceThen: Step[] = [];
  #inputCount = 0;
  #hasBeenGivenStars = false;
  #timeMs = 0;
  /** How today's handlers ended, where the recorded ones have not yet. */
  readonly #early = new WeakMap<Step, Ending>();
  /** The handlers that have ended both today and in the recording. */
  readonly #judged = new WeakSet<Step>();
  /** An ending of today's that the recording lacks, which is no difference if the recording is cut short there. */
  #unexpected: Contrast | undefined;

  constructor(trial: Trial, readings: Readings, parameters: Readonly<Record<string, unknown>>) {
    const { instance, recorded, ignore, findings } = trial;
    this.#trial = trial;
    this.#readings = readings;
    this.#parameters = parameters;
    this.#totals = findings.totalsOf(instance.name);
    this.#totals.lives++;
    this.#changedTypes = changedTypes(recorded, instance.component);
    for (const [site, { recorded: before, today }] of this.#changedTypes)
      findings.addNote(`The type of ${site} in ${instance.name} was ${before}, and is now ${today}.`);
    const sites = [...sitesOf(instance.component), ...[...recorded.sites.values()].map(({ site }) => site)];
    const isIgnored = ({ member }: Site): boolean => ignore.some((pattern) => matches(pattern, instance.name, member));
    this.#ignored = new Set(sites.filter(isIgnored).map(({ name }) => name));
    this.#withResult = new Set(sites.filter(({ result }) => result).map(({ name }) => name));
  }

  get isOver(): boolean {
    return this.#state !== 'running';
  }

  /** Whether a call there cannot go on without a recorded result. */
  needsResult(site: string): boolean {
    return this.#withResult.has(site) && site !== 'queue.dispatch';
  }

  isIgnored(site: string): boolean {
    return this.#ignored.has(site);
  }

  /** Takes note of a step that today's code has reached. */
  reach(step: Step): void {
    this.#timeMs = step.entry.timeMs;
    const given = isInput(step) ? step.entry : step.outcome;
    if (given?.hasStars) this.#hasBeenGivenStars = true;
    if (QUESTION.test(step.packers.site.name)) return;
    if (!isInput(step)) return keepLatest(this.#sinceThen, step);
    this.#inputCount++;
    this.#totals.inputs++;
    keepLatest(this.#latestInputs, step);
    this.#sinceThen = [];
  }

  /** Ends the replay, and gives false, if the site's values no longer mean what they did. */
  hasSameType(site: string): boolean {
    const change = this.#changedTypes.get(site);
    if (change) this.differ({ recorded: `${site} has ${change.recorded}`, today: `${site} has ${change.today}` });
    return !change;
  }

  /** A recorded value for today's code. Ends the replay if there is none. */
  unpack(site: string, packer: Packer, payload: Payload): unknown {
    if (payload.form === Form.withheld)
      return this.stop(`a value of ${site} was not recorded, since ${Buffer.from(payload.bytes).toString()}`);
    try {
      return packer.unpack(payload);
    } catch {
      return this.stop(`a value of ${site} is damaged`);
    }
  }

  /** `due` is what the recording has next, and `owner` the handler that is running. */
  compareCall(due: Step | undefined, owner: Step | undefined, site: string, index: number, args: unknown): void {
    if (!this.hasSameType(site)) return;
    const packers = this.#trial.recorded.sites.get(site);
    const payload = packers?.args.pack(args) ?? packPlain(args);
    const isSameCall = due && !isInput(due) && due.packers === packers && due.entry.index === index;
    const field = isSameCall ? this.#placeOfDifference(site, due.packers.args, due.entry, payload) : '';
    if (field === undefined) return this.#countAsSame();
    const end = owner ? `nothing more in ${owner.packers.site.name}` : 'nothing before the next input';
    this.differ({
      recorded: due && !isInput(due) ? stepText(due) : end,
      today: `${siteText(site, index)}(${packers ? payloadText(packers.args, payload) : valueText(args)})`,
      field: field.replace(/^\./, '') || undefined,
      at: placeInCode(new Error()),
    });
  }

  /** For a recorded call that today's code did not make. */
  missing(due: Step, today: string): void {
    this.differ({ recorded: stepText(due), today });
  }

  /** Today's handler has given `value`, or with `hasFailed` thrown it. */
  compareEnding(step: Step, args: unknown, value: unknown, hasFailed: boolean): void {
    const { packers, outcome, answer } = step;
    const { name } = packers.site;
    if (this.isOver) return;
    if (hasFailed) this.#trial.findings.addFailure(`${this.#trial.instance.name} ${name}: ${describeError(value)}`);
    if (this.isIgnored(name)) return;
    const payload = hasFailed ? packPlain(value) : packers.packResult(value, args);
    const today = { ...payload, kind: hasFailed ? Kind.throw : Kind.return };
    const recorded = outcome?.kind === Kind.promise ? answer : outcome;
    const at = hasFailed ? placeInCode(value) : undefined;
    if (recorded) this.#compareEndings(step, recorded, today, at);
    else if (saysNothing(today)) this.#early.set(step, today);
    else this.#unexpected ??= { recorded: `${name} has not ended`, today: `${name} ${endingText(packers, today)}`, at };
  }

  /** `ended` are the handlers that the recording has end in this turn. */
  closeTurn(ended: readonly Step[], isCut: boolean): void {
    if (this.#unexpected && !isCut) this.differ(this.#unexpected);
    for (const step of ended) {
      const { name } = step.packers.site;
      const recorded = step.answer ?? step.outcome!;
      const early = this.#early.get(step);
      if (this.#judged.has(step) || this.isIgnored(name) || saysNothing(recorded)) continue;
      if (early) this.#compareEndings(step, recorded, early, undefined);
      else this.differ({ recorded: `${name} ${endingText(step.packers, recorded)}`, today: `${name} has not ended` });
    }
  }

  differ(contrast: Contrast): void {
    if (this.isOver) return;
    this.#state = 'reported';
    const { instance, findings } = this.#trial;
    const leadUp = [...this.#latestInputs, ...this.#sinceThen].map((step) => ({
      timeMs: step.entry.timeMs,
      isInput: isInput(step),
      text: stepText(step),
    }));
    const inForce = Object.entries(this.#parameters).map(
      ([name, value]) => [name, valueText(value) || 'none'] as const,
    );
    const parameters = Object.fromEntries(inForce);
    findings.addDifference({ ...this.#place, ...contrast, inputCount: this.#inputCount, leadUp, parameters });
    for (const note of suspectNotes(instance, findings.wasSimulated)) findings.addNote(note);
    if (this.#hasBeenGivenStars)
      findings.addNote(`An input of ${instance.name} has stars in place of a secret, which was not recorded.`);
  }

  /** Ends the replay at a gap. */
  stop(reason: string): void {
    if (!this.isOver) this.finish(reason);
  }

  /** The recording has no more, so what today's code does next is neither right nor wrong. */
  exhaust(): void {
    if (!this.isOver) this.#state = 'exhausted';
  }

  /** At the end of the life's entries. `gap` says why, if more were to come. */
  finish(gap: string | undefined): void {
    if (this.#state !== 'reported' && gap !== undefined) this.#trial.findings.addGap({ ...this.#place, reason: gap });
    this.#state = 'reported';
  }

  get #place(): ReplayPlace {
    const { instance, life } = this.#trial;
    return { instance: instance.name, node: instance.node, life, timeMs: this.#timeMs };
  }

  #countAsSame(): void {
    this.#totals.compared++;
  }

  #compareEndings(step: Step, recorded: Entry, today: Ending, at: string | undefined): void {
    const { packers } = step;
    const { name } = packers.site;
    if (saysNothing(recorded) && saysNothing(today)) return;
    this.#judged.add(step);
    const isAlike = isFailure(recorded) === isFailure(today);
    const field = isAlike ? this.#placeOfDifference(name, packers.result, recorded, today) : '';
    if (field === undefined) return this.#countAsSame();
    this.differ({
      recorded: `${name} ${endingText(packers, recorded)}`,
      today: `${name} ${endingText(packers, today)}`,
      field: field.replace(/^\./, '') || undefined,
      at,
    });
  }

  /** The path to the first field that differs, which is empty for the whole value. Undefined if none does. */
  #placeOfDifference(site: string, packer: Packer, recorded: Payload, today: Payload): string | undefined {
    if (recorded.form === Form.withheld) {
      const { instance, findings } = this.#trial;
      findings.addNote(`Values of ${site} in ${instance.name} were not recorded, and are not compared.`);
      return undefined;
    }
    if (recorded.form === today.form && Buffer.compare(recorded.bytes, today.bytes) === 0) return undefined;
    if (today.form === Form.withheld) return '';
    const before = this.unpack(site, packer, recorded);
    const now = packer.unpack(today);
    const { areTimesInexact } = this.#readings;
    if (areTimesInexact && DELAY.test(site) && Math.abs(Number(before) - Number(now)) <= TOLERANCE_MS) return undefined;
    return placeOfDifference(before, now, { areTimesInexact, hasStars: recorded.hasStars });
  }
}
