// The baseline: the same traffic over Node's net, with one write for each message and no framing or CRC.
// It has processes of its own, since tprime's heap would slow its collections. Its arguments are its side and a port.

import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { Tally, eachTurn, serve, timeTrips, type Sender } from './protocol.js';

const MESSAGE = new Uint8Array(16);
const BLOCK = new Uint8Array(64 * 1024);

/** The connections come in this order: calls, bulk, round trips. */
async function rawReceiver(port: number, tally: Tally): Promise<void> {
  const roles: ((data: Buffer, socket: Socket) => unknown)[] = [
    (data) => tally.add(data.length / MESSAGE.length),
    (data) => tally.add(data.length),
    (data, socket) => socket.write(data),
  ];
  const server = createServer({ noDelay: true }, (socket) => {
    const role = roles.shift()!;
    socket.on('data', (data) => role(data, socket));
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
}

async function rawSender(port: number): Promise<Sender> {
  const dial = async (): Promise<Socket> => {
    const socket = connect({ port, host: '127.0.0.1', noDelay: true });
    await once(socket, 'connect');
    return socket;
  };
  const calls = await dial();
  const bulk = await dial();
  const echo = await dial();
  const flood = async (socket: Socket, data: Uint8Array, count: number): Promise<void> => {
    for (let sent = 0; sent < count; sent++) if (!socket.write(data)) await once(socket, 'drain');
  };
  let trips: ReturnType<typeof timeTrips> | undefined;
  echo.on('data', () => trips?.answered());
  return {
    calls: (count) => flood(calls, MESSAGE, count),
    turns: (count) =>
      eachTurn(count, () => {
        if (calls.writableNeedDrain) return false;
        calls.write(MESSAGE);
        return true;
      }),
    bulk: (bytes) => flood(bulk, BLOCK, bytes / BLOCK.length),
    trips(count) {
      trips = timeTrips(count, () => echo.write(MESSAGE));
      return trips.done;
    },
  };
}

const [side, port] = process.argv.slice(2);
const tally = new Tally();
if (side === 'receiver') await rawReceiver(Number(port), tally);
serve(side === 'sender' ? await rawSender(Number(port)) : undefined, tally);
