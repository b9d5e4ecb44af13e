import { codecOf, decode, discardEncoded, encode } from '../codec/codec.js';
import { Serial, isSerial, type Port } from '../component/port.js';
import { ValueError, messageOf, within } from '../types/errors.js';
import { MAX_PREFIXED_BYTES } from '../types/primitives.js';
import { buffersIn } from './buffers-in.js';
import type { Deliver, Inlet } from './outlet.js';
import type { Shell } from './shell.js';

interface Target {
  readonly shell: Shell;
  readonly name: string;
  readonly port: Port;
  readonly inlet: Inlet;
}

/**
 * What happens to the arguments between an output and its target: nothing, a copy, or a conversion to
 * or from bytes. It is chosen once, here. A bad value is thrown at the sender, which `label` names.
 */
export function adapt(label: string, source: Port, target: Target): Deliver {
  if (isSerial(source) !== isSerial(target.port)) {
    return isSerial(source)
      ? decoding(target.shell, target.name, target.port, target.inlet.deliver)
      : encoding(label, source, target);
  }
  const { deliver, keepsArguments } = target.inlet;
  if (!keepsArguments) return deliver;
  const { copy } = codecOf(source.args, target.shell.node.wire);
  return (args, portNum) => {
    let copied: unknown;
    try {
      copied = copy(args);
    } catch (error) {
      throw within(label, error);
    }
    deliver(copied, portNum);
  };
}

function encoding(label: string, source: Port, { shell, inlet: { deliver, keepsArguments } }: Target): Deliver {
  const codec = codecOf(source.args, shell.node.wire);
  const buffers = buffersIn(source.args);
  // A sync input, as a hub's is, applies its own limit.
  const limit = keepsArguments ? MAX_PREFIXED_BYTES : Infinity;
  // A link's hub copies what it takes, whereas a user's serial input may keep it.
  const isCopied = shell.instance.generated;
  return (args, portNum) => {
    let data: Uint8Array;
    try {
      data = encode(codec, args);
      if (data.length > limit)
        throw new ValueError(`${data.length} bytes is over the ${limit} of a queued serial port`);
    } catch (error) {
      throw within(label, error);
    }
    buffers?.release(args);
    deliver({ data }, portNum);
    if (isCopied) discardEncoded(data);
  };
}

/** These bytes may come from outside, so bad ones are counted and not thrown. */
export function decoding(shell: Shell, name: string, port: Port, deliver: Deliver): Deliver {
  const codec = codecOf(port.args, shell.node.wire);
  const reason = `the ${Serial.name} data does not fit ${port.name}`;
  return (serial, portNum) => {
    let args: unknown;
    try {
      args = decode(codec, (serial as { data: Uint8Array }).data);
    } catch (error) {
      shell.reportDrop({ port: name, reason, detail: messageOf(error) });
      return false;
    }
    return deliver(args, portNum);
  };
}
