import { describeWire } from '../../../config/wire-profiles.js';
import {
  BufferSend,
  Serial,
  U32,
  U64,
  bool,
  channel,
  defineComponent,
  event,
  input,
  output,
  string,
} from '../../../framework/index.js';
import { ByteStreamReady, Disconnect } from '../../common/byte-stream-model.js';
import { ConfirmSender } from '../../common/datagram-ports.js';
import { RUN_LEVEL } from '../../common/run-levels.js';
import { reportChanges } from '../../common/telemetry-period.js';
import { MidFrame, TransportFault } from '../../common/transport-fault.js';
import { BusyPoll } from './busy-poll.js';
import { Lanes } from './lanes.js';
import { Letters } from './letters.js';
import { Link, PEER_STOPPED } from './link.js';
import { NewsHearer, NewsTeller } from './news.js';
import { PortMap } from './port-map.js';
import { Receiver } from './receiver.js';
import { Sender } from './sender.js';
import { linkHubConfig } from './settings.js';

const peer = string(80);
const connection = string(200);
const MAX_MISMATCHES = 16;
/** How long a stop waits for a handshake that may be under way. */
const HANDSHAKE_AT_STOP_MS = 250;

export const LinkHub = defineComponent({
  name: 'Svc.LinkHub',
  description: 'Carries port calls to another LinkHub, in order and exactly once, over a transport that may lose them.',
  kind: 'passive',
  runLevel: RUN_LEVEL.hub,
  config: linkHubConfig,
  inputs: {
    serialIn: input.sync(Serial, { size: { config: 'sends' } }),
    // What arrives after the stop is not acknowledged, so it is the peer that counts it.
    fromBufferDriver: input.sync(BufferSend, { afterStop: true }),
    driverReady: input.sync(ByteStreamReady, { afterStop: true }),
    faultIn: input.sync(TransportFault, { afterStop: true }),
    midFrame: input.sync(MidFrame, { afterStop: true }),
  },
  outputs: {
    serialOut: output(Serial, { size: { config: 'receives' } }),
    toBufferDriver: output(BufferSend),
    disconnect: output(Disconnect, { optional: true }),
    confirmSender: output(ConfirmSender, { optional: true }),
  },
  events: {
    LinkUp: event('ACTIVITY_HI', 'The link to {} is up', { peer }),
    LinkDown: event('WARNING_HI', 'The link to {} is down: {}', { peer, cause: string(80) }),
    PeerStopped: event('ACTIVITY_HI', '{} has stopped', { peer }),
    PeerRestarted: event('WARNING_HI', '{} has restarted. {} unacknowledged call(s) are not sent again', {
      peer,
      calls: U64,
    }),
    Mismatch: event('WARNING_HI', 'Refused the link to {}: {}', { peer, detail: string(400) }),
    NoAnswer: event(
      'WARNING_LO',
      "{} is connected, but gave no answer in {} ms. If the delay is that long, raise the link's timeoutMs",
      { peer, ms: U32 },
    ),
    CallsStuck: event(
      'WARNING_HI',
      'Calls on {} wait for earlier ones on {}, whose input or next link takes none. If order does not matter, declare the input independent',
      { waiting: connection, behind: connection },
    ),
  },
  telemetry: {
    Up: channel(bool),
    CallsSent: channel(U64, { update: 'on change' }),
    CallsReceived: channel(U64, { update: 'on change' }),
    Unacknowledged: channel(U32, { update: 'on change' }),
    Retransmissions: channel(U64, { update: 'on change' }),
    Faults: channel(U32, { update: 'on change' }),
  },
}).implement((context) => {
  const { config, wire, out, log, tlm, clock, random, debugging, newsExchange, reportDrop, signalRoom, contain } =
    context;
  const { peer } = config;
  const holdsWhileDown = config.delivery === 'reliable';
  const mismatches = new Set<string>();
  /** The ports whose calls have been reported as stuck. */
  const stuck = new Set<number>();
  let unanswered = false;
  let accepted = 0;
  let faults = 0;
  let awaitingFramer = false;

  function malformed(): void {
    faults++;
    reportDrop({ port: 'fromBufferDriver', unit: 'packet', reason: 'it is not of the link protocol' });
  }

  // In virtual time, polling would only slow the simulation.
  const busyPoll = config.busyPollMs && !context.simulation ? new BusyPoll(clock, config.busyPollMs) : undefined;
  const sender = new Sender(config, () => clock.now());
  const lanes = new Lanes(config, out.serialOut, {
    clock,
    run: contain('serialOut', (task: () => Promise<void>) => task()),
    freed() {
      if (!lanes.isHolding) stuck.clear();
      link.sendStatus();
    },
    dropped: (port) =>
      reportDrop({ port: 'serialOut', reason: `${config.receives[port]!.name} found its window full` }),
    stuck(port, behind) {
      if (stuck.has(port)) return;
      stuck.add(port);
      log.CallsStuck({ waiting: config.receives[port]!.name, behind: config.receives[behind]!.name });
    },
  });
  const teller = new NewsTeller(config.tellsOf, newsExchange, () => link.wake());
  const hearer = new NewsHearer(config, newsExchange);
  const letters = new Letters(config, newsExchange, {
    isOpen: () => link.takesLetters,
    onWaiting: () => link.wake(),
  });
  const receiver = new Receiver(config, {
    deliver: lanes.deliver,
    lost: (count) => reportDrop({ port: 'serialOut', count, reason: 'they were lost or late on a best-effort link' }),
    malformed,
  });

  const wakeWhenFramerHasRoom = contain('toBufferDriver', async () => {
    awaitingFramer = true;
    await out.toBufferDriver.ready();
    awaitingFramer = false;
    link.wake();
  });

  const link: Link = new Link(
    config,
    new PortMap(config, describeWire(wire)),
    { sender, receiver, lanes, teller, hearer, letters },
    {
      clock,
      random,
      debugging,
      canTransmit() {
        if (out.toBufferDriver.writable) return true;
        if (!awaitingFramer) wakeWhenFramerHasRoom();
        return false;
      },
      transmit: (buffer) => out.toBufferDriver({ buffer }),
      confirmSender: out.confirmSender,
      hangUp: () => out.disconnect({ abort: true }),
      onUp() {
        mismatches.clear();
        unanswered = false;
        log.LinkUp({ peer });
        tlm.Up(true);
        signalRoom();
      },
      onDown(cause) {
        if (!holdsWhileDown)
          reportDrop({ port: 'serialIn', count: sender.discardUnsent(), reason: 'the link went down' });
        if (cause === PEER_STOPPED) log.PeerStopped({ peer });
        else log.LinkDown({ peer, cause });
        tlm.Up(false);
      },
      onNoAnswer(ms) {
        // Without connections, silence means only that the peer is not there.
        if (unanswered || mismatches.size > 0 || !out.disconnect.connected) return;
        unanswered = true;
        log.NoAnswer({ peer, ms });
      },
      onRestart(count) {
        log.PeerRestarted({ peer, calls: BigInt(count) });
        reportDrop({ port: 'serialIn', count, reason: `${peer} restarted before it acknowledged them` });
      },
      onMismatch(detail) {
        if (mismatches.has(detail) || mismatches.size >= MAX_MISMATCHES) return;
        mismatches.add(detail);
        log.Mismatch({ peer, detail });
      },
      onMalformed: malformed,
      onRoom: signalRoom,
      onTraffic: () => busyPoll?.renew(),
    },
  );

  // Each count only grows, so their sum changes whenever a channel would.
  const version = (): number => {
    const settled = accepted - sender.waiting;
    return accepted + settled + lanes.delivered + sender.retransmissions + faults;
  };
  const reportIfChanged = reportChanges(clock, config.telemetryMs, version, () => {
    tlm.CallsSent(BigInt(accepted));
    tlm.CallsReceived(BigInt(lanes.delivered));
    tlm.Unacknowledged(sender.waiting);
    tlm.Retransmissions(BigInt(sender.retransmissions));
    tlm.Faults(faults >>> 0);
  });

  const takesCalls = (): boolean => holdsWhileDown || link.up;

  function refusalOf(port: number, size: number): 'too large' | 'no room' | undefined {
    if (size > config.maxCallBytes) return 'too large';
    return takesCalls() && sender.accepts(port, size) ? undefined : 'no room';
  }

  function refuse(port: number, size: number): void {
    const noRoom = link.up ? 'found its window full' : 'found the link down';
    const why = size > config.maxCallBytes ? 'is larger than maxCallBytes' : noRoom;
    reportDrop({ port: 'serialIn', reason: `${config.sends[port]!.name} ${why}`, detail: `${size} bytes` });
  }

  return {
    start() {
      clock.after(config.timeoutMs, () => hearer.giveUpWaiting());
    },
    refusalOf,
    inputs: {
      serialIn({ data }, port) {
        if (refusalOf(port, data.length)) return refuse(port, data.length);
        const count = sender.accept(port, data);
        if (count > 0)
          reportDrop({ port: 'serialIn', count, reason: `${config.sends[port]!.name} made room for newer ones` });
        accepted++;
        if (link.up) link.wake();
      },
      fromBufferDriver({ buffer }) {
        link.take(buffer.data);
        buffer.release();
      },
      driverReady: () => link.connectionBegan(),
      midFrame: () => link.stillArriving(),
      faultIn({ kind }) {
        if (kind === 'DRIVER_RECV') link.connectionEnded();
        else faults++;
      },
    },
    hasRoom: { serialIn: (port) => takesCalls() && sender.windows.hasRoom(port) },
    isBusy: () => (link.up && (sender.waiting > 0 || letters.isWaiting)) || lanes.isHolding,
    async stop(deadline) {
      lanes.flush();
      const patience = clock.now() + HANDSHAKE_AT_STOP_MS;
      const mayYetGo = (): boolean => link.up || clock.now() < patience;
      while (sender.waiting > 0 && mayYetGo() && !deadline.aborted) await clock.sleep(1, deadline);
      lanes.flush();
      link.leave();
      reportIfChanged();
      reportDrop({ port: 'serialIn', count: sender.waiting, reason: `${peer} had not acknowledged them at stop` });
    },
  };
});
