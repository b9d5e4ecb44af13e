import { simulatedHardware } from '../../../components/os/simulated-hardware.js';
import { LIMITS } from '../../../config/limits.js';
import { mapMembers, type ComponentSpec } from '../../../framework/component/spec.js';
import type { CommandStatus, Component, PeerChange } from '../../../framework/index.js';
import type { NodeRuntime } from '../../../framework/runtime/node-runtime.js';
import { Faults } from '../../../framework/topology/fault.js';
import { loadTopology } from '../../../framework/topology/load.js';
import type { Settled } from '../../../framework/types/type.js';
import { millisecondsOf } from '../../launch/duration.js';
import { Feed } from '../../launch/feed.js';
import { createHost } from '../../launch/loader/host.js';
import { DEFAULT_SEED, Simulator } from '../../launch/simulator.js';
import { append } from '../history.js';
import { atEndOfTest } from '../runner.js';
import { simulatedFiles } from '../simulated-files.js';
import { Verdict } from '../verdict.js';
import { Counterpart, UNIT } from './counterpart.js';
import { ComponentHistories } from './histories.js';
import type { ComponentTest, ComponentTestOptions } from './types.js';

const PATIENCE_MS = 3_600_000;

function named<T>(members: Record<string, T>, name: string, what: string): T {
  if (Object.hasOwn(members, name)) return members[name]!;
  throw new Error(`There is no ${what} "${name}".${new Faults().hint(name, Object.keys(members))}`);
}

/** Starts one component on its own, in virtual time, with every port connected to the test. */
export async function testComponent<S extends ComponentSpec>(
  component: Component<S>,
  options: ComponentTestOptions<Settled<S>> = {},
): Promise<ComponentTest<S>> {
  const { spec, dictionary } = (component as Component).definition;
  const verdict = new Verdict();
  const counterpart = new Counterpart(component, options as ComponentTestOptions<ComponentSpec>, (fault) =>
    verdict.add(fault),
  );
  const topology = await loadTopology(counterpart.topology(), createHost(), {
    logLevel: ['debug'],
    enforce: 'nothing',
  });
  const simulator = new Simulator(topology, options.seed ?? DEFAULT_SEED);
  const { clock } = simulator.world;
  const files = simulatedFiles(simulator.world, options.files);
  const hardware = simulatedHardware({ simulation: simulator.world });
  options.hardware?.(hardware);

  const plan = topology.nodes[0]!;
  const feed = new Feed(plan.directory);
  const histories = new ComponentHistories(spec, topology, feed);
  const { log, logLines, responses, events, tlm, products } = histories;
  feed.on('event', (event) => verdict.note(event));

  let runtime!: NodeRuntime;
  const node = simulator.start(plan, feed, { prepare: (made) => (runtime = made) });
  if (!(await simulator.settle(node.started, PATIENCE_MS, 'start()')))
    throw new Error(`${spec.name} did not start:${verdict.summary}`);
  const { mailbox } = runtime.instance(UNIT).shell;
  const settleMicrotasks = (): Promise<unknown> => clock.run(0, () => true);

  async function drain(): Promise<void> {
    do await clock.run(0);
    while (spec.kind === 'queued' && mailbox.dispatch(mailbox.length) > 0);
  }

  function send(command: string, args?: Record<string, unknown>): Promise<CommandStatus> {
    let answer!: (status: CommandStatus) => void;
    const answered = new Promise<CommandStatus>((resolve) => (answer = resolve));
    runtime.submit(`${UNIT}.${command}`, args, (status) => {
      append(responses, { command, status });
      answer(status);
    });
    return answered;
  }

  async function command(name: string, args?: Record<string, unknown>): Promise<CommandStatus> {
    const answer = send(name, args);
    await drain();
    return simulator.settle(answer, PATIENCE_MS, `the answer to ${name}`);
  }

  function senderTo(input: string, portNum = 0): (typeof counterpart.senders)[string][number] {
    const found = counterpart.senders[input]![portNum];
    if (found) return found;
    throw new RangeError(
      `The input ${input} has no index ${portNum}. For an array of size auto, give sizes: { ${input}: n }`,
    );
  }

  async function request(input: string, args: Record<string, unknown> = {}, portNum?: number): Promise<unknown> {
    const reply = senderTo(input, portNum)(args) as Promise<unknown>;
    await drain();
    return simulator.settle(reply, LIMITS.requestTimeoutMs, `the reply to ${input}`);
  }

  async function stopAndJudge(): Promise<void> {
    await simulator.settle(node.stop(), PATIENCE_MS, 'stop()');
    if (counterpart.buffersOut > 0)
      verdict.add(`${counterpart.buffersOut} buffer(s) were neither passed on nor released`);
    verdict.pass();
  }

  let finished: Promise<void> | undefined;
  const finish = (): Promise<void> => (finished ??= stopAndJudge());
  // A test that has called finish() has seen its error already.
  const finishUnlessFinished = (): Promise<void> => (finished ? Promise.resolve() : finish());

  const test: Record<keyof ComponentTest<S>, unknown> = {
    in: mapMembers(spec.inputs, (_, name) => {
      const call = (args: Record<string, unknown> = {}, portNum?: number): unknown => senderTo(name, portNum)(args);
      return Object.assign(call, { writable: (portNum?: number) => senderTo(name, portNum).writable });
    }),
    request: mapMembers(
      spec.inputs,
      (_, name) => (args?: Record<string, unknown>, portNum?: number) => request(name, args, portNum),
    ),
    peerChanged(change: PeerChange) {
      runtime.instance(UNIT).peerChanged(change);
      return drain();
    },
    send: mapMembers(spec.commands, (_, name) => (args?: Record<string, unknown>) => void send(name, args)),
    command: mapMembers(spec.commands, (_, name) => (args?: Record<string, unknown>) => command(name, args)),
    stubs: counterpart.stubs,
    out: counterpart.calls,
    events,
    tlm,
    products,
    log,
    logLines,
    responses,
    files,
    hardware,
    get queued() {
      return mailbox.length;
    },
    get now() {
      return clock.now();
    },
    eventsOf(name: string) {
      named(events, name, 'event');
      return log.filter((event) => event.name === `${UNIT}.${name}`);
    },
    valuesOf: (name: string) => named(tlm, name, 'channel'),
    callsOf: (name: string) => named(counterpart.calls, name, 'output'),
    setParameter(name: string, val: unknown) {
      named(dictionary.parameters, name, 'parameter');
      return command(`${name.toUpperCase()}_PRM_SET`, { val });
    },
    setWritable(name: string, writable: boolean) {
      if (writable) counterpart.full.delete(name);
      else counterpart.full.add(name);
      counterpart.signalRoom();
    },
    buffer: (bytes: ArrayLike<number>) => counterpart.lend(Uint8Array.from(bytes)),
    dropped: (port?: string) => runtime.dropped(UNIT, port),
    async step() {
      const ran = mailbox.dispatch(1) > 0;
      await settleMicrotasks();
      return ran;
    },
    drain,
    async advance(time: number) {
      await clock.run(millisecondsOf(time));
    },
    stall: (time: number) => clock.skip(millisecondsOf(time)),
    setWallClock: (to: Date | string) => clock.setWallClock(to),
    clear() {
      histories.clear();
      for (const calls of Object.values(counterpart.calls)) calls.length = 0;
    },
    expectFailure: (pattern: string | RegExp) => verdict.expect(pattern),
    finish,
    [Symbol.asyncDispose]: finishUnlessFinished,
  };
  await atEndOfTest(finishUnlessFinished);
  return test as ComponentTest<S>;
}
