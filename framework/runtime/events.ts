import { fitText } from '../codec/blobs.js';
import { codecOf, encode } from '../codec/codec.js';
import type { Codec } from '../codec/cursor.js';
import type { EventLog } from '../component/context.js';
import type { EventSpec } from '../component/dictionary-specs.js';
import type { Numbered } from '../component/ids.js';
import { RUNTIME_INSTANCE } from '../component/runtime-component.js';
import { LOG_TEXT_BYTES } from '../component/standard-ports.js';
import { fieldsOf } from '../dictionary/shapes.js';
import { compileFormat } from '../format/format.js';
import { within } from '../types/errors.js';
import type { Time } from '../types/time.js';
import { shapeOf, type Fields } from '../types/type.js';
import type { EventRecord } from './records.js';
import type { Shell } from './shell.js';

type Args = Record<string, unknown>;

interface Compiled {
  readonly codec: Codec;
  readonly fit: (args: Args) => Args;
  readonly format: (values: readonly unknown[]) => string;
}

/** Decides which of an event's occurrences are logged, and counts the others. */
class Throttle {
  #logged = 0;
  #heldBack = 0;
  #periodEnds = -Infinity;

  constructor(
    private readonly shell: Shell,
    private readonly name: string,
    private readonly limit: NonNullable<EventSpec['throttle']>,
  ) {}

  admit(): boolean {
    const { limit } = this;
    if (typeof limit === 'object' && this.shell.node.time.now() >= this.#periodEnds) {
      this.reset();
      this.#periodEnds = this.shell.node.time.now() + limit.everyMs;
    }
    const admitted = this.#logged < (typeof limit === 'object' ? limit.count : limit);
    if (admitted) this.#logged++;
    else this.#heldBack++;
    return admitted;
  }

  reset(): void {
    this.shell.node.reporter.throttled(this.shell.instance.name, this.name, this.#heldBack);
    this.#logged = 0;
    this.#heldBack = 0;
  }
}

/**
 * Gives a function that cuts and marks text that is too long, since logging a long error message must not itself fail.
 */
function textFitter(fields: Fields): (args: Args) => Args {
  const limits = Object.entries(fields).flatMap(([name, type]) => {
    const shape = shapeOf(type);
    return shape.kind === 'string' ? [[name, shape.maxBytes] as const] : [];
  });
  return (args) => {
    const fitted = limits.length > 0 ? { ...args } : args;
    for (const [name, maxBytes] of limits) {
      const text = fitted[name];
      if (typeof text === 'string') fitted[name] = fitText(text, maxBytes);
    }
    return fitted;
  };
}

/** Makes the function behind `log.Name(args)` for one event of an instance. */
export function createEventLog(
  shell: Shell,
  event: string,
  spec: Numbered<EventSpec>,
  timeTag: () => Time,
): EventLog<Args> {
  const { instance, node } = shell;
  const { severity } = spec;
  const name = `${instance.name}.${event}`;
  const id = instance.baseId + spec.id;
  const fields = fieldsOf(spec.args);
  // It is compiled on first use, since most events never occur.
  const compile = (): Compiled => ({
    codec: codecOf(spec.args, node.wire),
    fit: textFitter(fields),
    format: compileFormat(spec.format, Object.values(fields)),
  });
  let compiled: Compiled | undefined;
  const throttle = new Throttle(shell, event, spec.throttle ?? Infinity);
  const toLog = shell.standardOutput('$log');
  const toText = shell.standardOutput('$logText');

  const log = (given: Args = {}): void => {
    compiled ??= compile();
    const { codec, fit, format } = compiled;
    let args: Args;
    try {
      args = codec.copy(fit(given)) as Args;
    } catch (error) {
      throw within(name, error);
    }
    if (!throttle.admit()) return;
    const time = timeTag();
    const text = format(Object.values(args));
    const record: EventRecord = { kind: 'event', node: instance.node, time, name, severity, args, text };
    const stack = instance.name === RUNTIME_INSTANCE ? node.reporter.stack : undefined;
    node.observers.emit('event', stack === undefined ? record : { ...record, stack });
    shell.whenWired(() => {
      toLog?.({ id, time, severity, args: encode(codec, args) });
      toText?.({ id, time, severity, text: fitText(text, LOG_TEXT_BYTES) });
    });
  };
  return Object.assign(log, { resetThrottle: () => throttle.reset() });
}
