import { isDeepStrictEqual } from 'node:util';
import { codecOf, encode } from '../codec/codec.js';
import type { ChannelSpec } from '../component/dictionary-specs.js';
import type { Numbered } from '../component/ids.js';
import { within } from '../types/errors.js';
import type { Time } from '../types/time.js';
import type { Shell } from './shell.js';

/** Makes the function behind `tlm.Name(value)` for one channel of an instance. */
export function createChannel(
  shell: Shell,
  channel: string,
  spec: Numbered<ChannelSpec>,
  timeTag: () => Time,
): (value: unknown) => void {
  const { instance, node } = shell;
  const name = `${instance.name}.${channel}`;
  const id = instance.baseId + spec.id;
  const codec = codecOf(spec.type, node.wire);
  const toTelemetry = shell.standardOutput('$tlm');
  let last: unknown;

  return (given) => {
    let value: unknown;
    try {
      value = codec.copy(given);
    } catch (error) {
      throw within(name, error);
    }
    if (spec.update === 'on change' && isDeepStrictEqual(value, last)) return;
    last = value;
    const time = timeTag();
    node.observers.emit('telemetry', { kind: 'telemetry', node: instance.node, time, name, value });
    if (toTelemetry) shell.whenWired(() => toTelemetry({ id, time, value: encode(codec, value) }));
  };
}
