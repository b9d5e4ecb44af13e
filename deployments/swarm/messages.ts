import { F64, Time, U32, ValueError, defineArray, defineStruct, deserialize, serialize, type Type } from 'tprime';

/** Earth-centred and Earth-fixed, in metres. */
export const Position = defineArray('Swarm.Position', F64, 3);

interface Message<T> {
  encode(value: T): Uint8Array;
  /** Undefined for a message of another kind. Throws a ValueError for a damaged one. */
  decode(data: Uint8Array): T | undefined;
}

/** On the wire, a byte for the kind and then the value. */
function message<T>(kind: number, type: Type<T>): Message<T> {
  return {
    encode: (value) => Buffer.concat([Uint8Array.of(kind), serialize(type, value)]),
    decode: (data) => (data[0] === kind ? deserialize(type, data.subarray(1)) : undefined),
  };
}

export const NumberMessage = message(1, U32);
export const FixMessage = message(2, defineStruct('Swarm.Fix', { time: Time, position: Position }));

/** Decodes a message of one kind. A peer may send anything, so a damaged one is counted as a drop and not thrown. */
export function receive<T>(
  kind: Message<T>,
  data: Uint8Array,
  reportDrop: (drop: { port: string; reason: string }) => void,
): T | undefined {
  try {
    return kind.decode(data);
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    reportDrop({ port: 'packetIn', reason: 'it is damaged' });
    return undefined;
  }
}
