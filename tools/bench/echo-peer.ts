// A process that sends each F´ frame back. Its arguments are `hub` or `loop`, and a port.

import { once } from 'node:events';
import { createServer, type Socket } from 'node:net';
import { createDeployment } from 'tprime';
import { TcpServer } from 'tprime/components';
import { crc32 } from '../../components/framing/fprime/crc32.js';
import { HEADER_BYTES, OVERHEAD_BYTES, START_WORD } from '../../components/framing/fprime/frame.js';
import { requireThat } from './measure.js';

/** The baseline: it checks each frame, and frames its payload again. All the frames of one read leave in one write. */
function echoBare(socket: Socket): void {
  let rest: Buffer = Buffer.alloc(0);
  socket.on('data', (data: Buffer) => {
    const frames = rest.length > 0 ? Buffer.concat([rest, data]) : data;
    const echo = Buffer.allocUnsafe(frames.length);
    let at = 0;
    while (at + OVERHEAD_BYTES <= frames.length) {
      const length = frames.readUInt32BE(at + 4);
      const end = at + HEADER_BYTES + length;
      if (end + 4 > frames.length) break;
      requireThat(frames.readUInt32BE(at) === START_WORD, 'a start word is wrong');
      requireThat(frames.readUInt32BE(end) === crc32(frames, at, end), 'a CRC is wrong');
      echo.writeUInt32BE(START_WORD, at);
      echo.writeUInt32BE(length, at + 4);
      frames.copy(echo, at + HEADER_BYTES, at + HEADER_BYTES, end);
      echo.writeUInt32BE(crc32(echo, at, end), end);
      at = end + 4;
    }
    rest = frames.subarray(at);
    socket.write(echo.subarray(0, at));
  });
}

const [how, port] = process.argv.slice(2) as [string, string];
if (how === 'loop') {
  const server = createServer({ noDelay: true }, echoBare);
  await once(server.listen(Number(port), '127.0.0.1'), 'listening');
} else {
  const deployment = await createDeployment({
    name: 'Echo',
    include: ['tprime:hub/stream', 'tprime:hub/echo'],
    instances: { driver: { type: TcpServer, config: { port: Number(port), recvBufferSize: 64 * 1024 } } },
  });
  await deployment.start();
}
process.on('disconnect', () => process.exit());
process.send!('ready');
