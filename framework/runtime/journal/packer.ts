import type { WireProfile } from '../../../config/wire-profiles.js';
import { codecOf, decode, encode } from '../../codec/codec.js';
import type { Codec } from '../../codec/cursor.js';
import { ValueError, messageOf } from '../../types/errors.js';
import { isRecord } from '../../types/rules.js';
import { shapeOf, type Type } from '../../types/type.js';
import { Form, NO_PAYLOAD, type Payload } from './entries.js';
import { decodePlain, encodePlain } from './plain.js';
import { hasWideForm, wideCodecOf } from './wide-codec.js';
import { mayHoldSecret } from './withholding.js';

const MAX_VALUE_MIB = 4;

/** The payload that stands for a value which is left out. */
function withheld(reason: string): Payload {
  return { form: Form.withheld, bytes: Buffer.from(reason) };
}

export const LEFT_OUT = withheld('a pattern left it out');
export const SECRET = withheld('it may hold a secret');
const TOO_LARGE = withheld(`it is over ${MAX_VALUE_MIB} MiB`);

function bounded(form: Form, bytes: Uint8Array): Payload {
  return bytes.length > MAX_VALUE_MIB * 2 ** 20 ? TOO_LARGE : { form, bytes };
}

export function packPlain(value: unknown): Payload {
  if (value === undefined) return NO_PAYLOAD;
  try {
    return bounded(Form.plain, encodePlain(value));
  } catch (error) {
    return withheld(messageOf(error));
  }
}

/** For what comes from outside the topology, such as a file's content. */
export function packUnlessSecret(value: unknown): Payload {
  const payload = packPlain(value);
  return payload.form === Form.plain && mayHoldSecret(value) ? SECRET : payload;
}

/** Turns the values of one type into payloads, and back. */
export class Packer {
  readonly #form: Form;
  #codec: Codec | undefined;

  constructor(
    private readonly type: Type | undefined,
    private readonly wire: WireProfile,
    /** Whether the component receives these values or sends them. */
    direction: 'received' | 'sent',
  ) {
    this.#form = type && direction === 'received' && hasWideForm(type) ? Form.wide : Form.typed;
  }

  /** Never throws, since sync calls are unchecked and a journal must not change what a run does. */
  pack(value: unknown): Payload {
    if (value === undefined) return NO_PAYLOAD;
    if (!this.type) return packPlain(value);
    try {
      return bounded(this.#form, encode(this.#compiled(this.type), value));
    } catch {
      return this.#packMisfit(this.type, value);
    }
  }

  /** Throws if the payload is withheld or damaged. */
  unpack({ form, bytes }: Payload): unknown {
    if (form === Form.none) return undefined;
    if (form === Form.plain) return decodePlain(bytes);
    if (!this.type || form !== this.#form) throw new ValueError('the value is not in the form of its type');
    return decode(this.#compiled(this.type), bytes);
  }

  /** The codec, compiled on first use since most events and commands never occur. */
  #compiled(type: Type): Codec {
    return (this.#codec ??= this.#form === Form.wide ? wideCodecOf(type, this.wire) : codecOf(type, this.wire));
  }

  /**
   * Packs a value that does not fit its type. Only its declared fields are kept, since the object may hold more, such
   * as a whole configuration.
   */
  #packMisfit(type: Type, value: unknown): Payload {
    const shape = shapeOf(type);
    if (shape.kind !== 'struct' || !isRecord(value)) return packPlain(value);
    try {
      return packPlain(Object.fromEntries(Object.keys(shape.fields).map((name) => [name, value[name]])));
    } catch (error) {
      return withheld(messageOf(error));
    }
  }
}
