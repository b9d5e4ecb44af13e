import { addToChecksum, writeFilePacket } from '../../components/services/files/file-packets.js';

/** The packets of one file, in order. */
export function filePackets(destination, content, chunkBytes = 256) {
  const data = [];
  for (let offset = 0; offset < content.length; offset += chunkBytes)
    data.push({ kind: 'DATA', offset, data: content.subarray(offset, offset + chunkBytes) });
  const packets = [
    { kind: 'START', size: content.length, source: 's', destination },
    ...data,
    { kind: 'END', checksum: addToChecksum(0, 0, content) },
  ];
  return packets.map((packet, index) => ({ ...packet, index }));
}

/** Gives packets to a FileUplink under test, with no time between them. */
export async function sendPackets(t, packets) {
  for (const packet of packets) {
    t.in.bufferSendIn({ buffer: t.buffer(writeFilePacket({ descriptorBytes: 2 }, packet)) });
    await t.drain();
  }
}
