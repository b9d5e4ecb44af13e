import { CAN_PLACE } from './cores.js';
import { compared, interleave, type Row } from './measure.js';
import { Pair, withPairs, type TripTimes } from './pair.js';

const ROUNDS = 41;
const TRIPS = 1000;
const FIRST_TRIPS = 500;
const TRIPS_TO_SETTLE = 20_000;

function row(name: string, key: keyof TripTimes, own: TripTimes[], net: TripTimes[], atMost?: number): Row {
  const figures = (rounds: TripTimes[]): number[] => rounds.map((round) => round[key]);
  const target = atMost === undefined ? undefined : { atMost };
  return compared(`Round trip ${name}, ${key}`, 'µs', figures(own), 'net', figures(net), target);
}

async function settledTrips(): Promise<Row[]> {
  return withPairs(['net', 'hub', 'tcp', 'local', 'tcp-polling', 'local-polling'], async (pairs) => {
    const apart = await interleave(ROUNDS, {
      net: () => pairs.net.trips(TRIPS),
      hub: () => pairs.hub.trips(TRIPS),
      tcp: () => pairs.tcp.trips(TRIPS),
      local: () => pairs.local.trips(TRIPS),
      tcpPolling: () => pairs['tcp-polling'].trips(TRIPS),
      localPolling: () => pairs['local-polling'].trips(TRIPS),
    });
    const rows = [
      row('over a TCP link', 'p50', apart.tcp, apart.net, 1.4),
      row('over a TCP link', 'p99', apart.tcp, apart.net, 2),
      row('over a local link', 'p50', apart.local, apart.net, 1),
      row('over a TCP link with busyPollMs', 'p50', apart.tcpPolling, apart.net, 0.8),
      row('over a local link with busyPollMs', 'p50', apart.localPolling, apart.net, 0.5),
      row('through hubs', 'p50', apart.hub, apart.net, 1.25),
      row('through hubs', 'p99', apart.hub, apart.net, 1.5),
    ];
    return CAN_PLACE ? [...rows, ...(await tripsOnOneCore(pairs))] : rows;
  });
}

async function tripsOnOneCore({ net, tcp, local }: Readonly<Record<'net' | 'tcp' | 'local', Pair>>): Promise<Row[]> {
  for (const pair of [net, tcp, local]) pair.place('one core');
  const times = await interleave(ROUNDS, {
    net: () => net.trips(TRIPS),
    tcp: () => tcp.trips(TRIPS),
    local: () => local.trips(TRIPS),
  });
  return [
    row('over a TCP link on one core', 'p50', times.tcp, times.net),
    row('over a local link on one core', 'p50', times.local, times.net),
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
