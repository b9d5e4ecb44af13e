import { compared, interleave, type Row } from './measure.js';
import { Pair, withPairs, type TripTimes } from './pair.js';

const TRIPS = 1000;
const FIRST_TRIPS = 500;
const TRIPS_TO_SETTLE = 20_000;

async function settledTrips(): Promise<Row[]> {
  const times = await withPairs(['net', 'hub', 'tcp', 'local', 'tcp-polling', 'local-polling'], (pairs) =>
    // A round is twice as fast when the system puts both processes on one core, so it takes many to even that out.
    interleave(61, {
      net: () => pairs.net.trips(TRIPS),
      hub: () => pairs.hub.trips(TRIPS),
      tcp: () => pairs.tcp.trips(TRIPS),
      local: () => pairs.local.trips(TRIPS),
      tcpPolling: () => pairs['tcp-polling'].trips(TRIPS),
      localPolling: () => pairs['local-polling'].trips(TRIPS),
    }),
  );
  function row(name: string, rounds: TripTimes[], key: keyof TripTimes, atMost: number): Row {
    const own = rounds.map((round) => round[key]);
    const net = times.net.map((round) => round[key]);
    return compared(`Round trip ${name}, ${key}`, 'µs', own, 'net', net, { atMost });
  }
  return [
    row('over a TCP link', times.tcp, 'p50', 1.4),
    row('over a TCP link', times.tcp, 'p99', 2),
    row('over a local link', times.local, 'p50', 1),
    row('over a TCP link with busyPollMs', times.tcpPolling, 'p50', 0.8),
    row('over a local link with busyPollMs', times.localPolling, 'p50', 0.5),
    row('through hubs', times.hub, 'p50', 1.25),
    row('through hubs', times.hub, 'p99', 1.5),
  ];
}

/** Each round has new processes, in which V8 has compiled nothing yet. */
async function firstTrips(): Promise<Row> {
  const { rounds } = await interleave(5, {
    async rounds() {
      const pair = await Pair.start('tcp', 'cold');
      try {
        const first = await pair.trips(FIRST_TRIPS);
        await pair.trips(TRIPS_TO_SETTLE);
        return { first, settled: await pair.trips(TRIPS) };
      } finally {
        await pair.end();
      }
    },
  });
  const first = rounds.map((round) => round.first.p50);
  const settled = rounds.map((round) => round.settled.p50);
  return compared(`The first ${FIRST_TRIPS} round trips, p50`, 'µs', first, 'settled', settled, { atMost: 3 });
}

/** From a 16-byte call in one process to its answer from another. */
export async function measureTrips(): Promise<Row[]> {
  return [...(await settledTrips()), await firstTrips()];
}
