// CCSDS telemetry as a vehicle would send it, written without the code under test.

export function crc16(bytes) {
  let crc = 0xffff;
  for (const byte of bytes)
    for (let bit = 7; bit >= 0; bit--) crc = ((crc << 1) & 0xffff) ^ (((crc >> 15) ^ (byte >> bit)) & 1 ? 0x1021 : 0);
  return crc;
}

const words = (...values) => Buffer.from(values.flatMap((value) => [value >> 8, value & 0xff]));

export const spacePacket = (apid, data, count = 0) =>
  Buffer.concat([words(apid, 0xc000 | count, data.length - 1), data]);

export const idlePacket = (bytes) => spacePacket(0x7ff, Buffer.alloc(bytes - 6, 0x44));

export function tmFrame(data, { spacecraftId = 0x44, channel = 1, count = 0, status = 0x1800, hasControlField } = {}) {
  const id = (spacecraftId << 4) | (channel << 1) | (hasControlField ? 1 : 0);
  const body = Buffer.concat([words(id, (count % 256) * 0x101, status), data]);
  return Buffer.concat([body, words(crc16(body))]);
}

/** Packets end to end, split wherever a frame is full, and then idle fill. */
export function tmFrames(packets, frameSize, options) {
  const room = frameSize - 8;
  const used = packets.reduce((sum, { length }) => sum + length, 0);
  const spare = (room - (used % room)) % room;
  const all = spare === 0 ? packets : [...packets, idlePacket(spare < 7 ? spare + room : spare)];
  const starts = all.map((_, index) => all.slice(0, index).reduce((sum, { length }) => sum + length, 0));
  const stream = Buffer.concat(all);
  return Array.from({ length: stream.length / room }, (_, count) => {
    const from = count * room;
    const first = starts.find((start) => start >= from && start < from + room);
    const pointer = first === undefined ? 0x7ff : first - from;
    return tmFrame(stream.subarray(from, from + room), { ...options, count, status: 0x1800 | pointer });
  });
}
