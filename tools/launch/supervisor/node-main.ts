// The entry point of a node's process. Its one argument is the node's name.

import { loadTopology } from '../../../framework/topology/load.js';
import type { NodePlan } from '../../../framework/topology/model.js';
import { messageOf } from '../../../framework/types/errors.js';
import { Feed, type FeedRecord } from '../feed.js';
import { hostNode } from '../hosted-node.js';
import { openInspector } from '../inspect.js';
import { chooseNode } from '../loader/choose-node.js';
import { createHost } from '../loader/host.js';
import { followLoadedFiles, useCompiledModules } from '../loader/modules.js';
import { runningBundle } from '../loader/running-bundle.js';
import type { NodeHandle } from '../node-handle.js';
import { LineOutput, nodeTag } from '../process/line-output.js';
import { EXIT, endProcess, onStopSignal } from '../process/process-end.js';
import type { Assignment, ChildRecorder, ObserverModule, Order, RecorderModule, Report, Request } from './messages.js';

type RunOrder = Extract<Order, { kind: 'run' }>;

const name = process.argv[2]!;
let hosted: { readonly node: NodeHandle; readonly feed: Feed } | undefined;
let unsent: FeedRecord[] = [];
let sendingSample = false;

function send(message: Report): Promise<unknown> {
  // It fails only if the parent has gone, and then the node is stopping anyway.
  return new Promise((resolve) => process.send?.(message, resolve));
}

function sendRecords(): Promise<unknown> {
  const records = unsent;
  unsent = [];
  return records.length > 0 ? send({ kind: 'records', records }) : Promise.resolve();
}

/** After the records that came before it. */
function report(message: Report): Promise<unknown> {
  void sendRecords();
  return send(message);
}

function stop(): void {
  if (hosted) void hosted.node.stop();
  else process.exit(EXIT.clean);
}

function forward(record: FeedRecord): void {
  unsent.push(record);
  if (record.kind === 'sample') {
    sendingSample = true;
    void sendRecords().then(() => (sendingSample = false));
  } else if (unsent.length === 1) {
    setImmediate(() => void sendRecords());
  }
}

async function startRecorder(plan: NodePlan, { recorder }: Assignment): Promise<ChildRecorder | undefined> {
  if (!recorder) return undefined;
  const sendParcel = (contents: unknown): Promise<unknown> =>
    send({ kind: 'records', records: [{ kind: 'parcel', node: name, contents }] });
  return ((await import(recorder.module)) as RecorderModule).observe(plan, sendParcel, recorder.options);
}

async function run({ assignment, interest, supervisor }: RunOrder): Promise<void> {
  const { file, overrides, texts, compiled, exclusiveOutput = false, observer, inspectorPorts } = assignment;
  const output = new LineOutput(exclusiveOutput, stop, nodeTag(name));
  output.neverBlock();
  if (inspectorPorts && Object.hasOwn(inspectorPorts, name)) await openInspector(inspectorPorts[name]!);
  useCompiledModules(compiled);
  if (assignment.reportsFiles) followLoadedFiles((files) => void send({ kind: 'files', files }));
  const plan = chooseNode(await loadTopology(file, createHost(texts), overrides), name, 'node');

  const feed = new Feed(plan.directory);
  for (const kind of interest.kinds) feed.on(kind, forward);
  for (const watched of interest.outputs) await feed.watch(watched);
  feed.on('event', (event) => {
    // That of a deployment beyond a hub is no failure of this node.
    if (event.severity === 'FATAL' && event.via === undefined)
      void report({ kind: 'failed', reason: `${event.name}: ${event.text}` });
  });
  const module = observer && ((await import(observer.module)) as ObserverModule);
  const finishObserving = module?.observe(feed, plan, output, observer?.options);
  const recorder = await startRecorder(plan, assignment);

  runningBundle?.saveCode();
  const node = hostNode(plan, feed, {
    supervisor,
    debugging: inspectorPorts !== undefined,
    isSendingSample: () => sendingSample,
    prepare: recorder?.attach,
  });
  hosted = { node, feed };
  if (await node.started) void report({ kind: 'started' });
  const outcome = await node.stopped;
  finishObserving?.();
  await recorder?.drain();
  output.reportDropped();
  if (!outcome.ok) throw new Error(outcome.reason);
}

async function runToEnd(order: RunOrder): Promise<void> {
  let status: number = EXIT.clean;
  try {
    await run(order);
    await sendRecords();
  } catch (error) {
    status = EXIT.failure;
    await report({ kind: 'failed', reason: messageOf(error) });
  }
  process.off('disconnect', stop).channel?.unref();
  endProcess(status);
}

async function serve(request: Request): Promise<unknown> {
  if (!hosted) throw new Error(`The node ${name} is still starting`);
  switch (request.kind) {
    case 'stop-down-to':
      return hosted.node.stopDownTo(request.level);
    case 'watch':
      return hosted.feed.watch(request.output);
    case 'command':
      if (!(await hosted.node.started)) throw new Error(`The node ${name} did not start`);
      return hosted.feed.command(request.name, request.args);
  }
}

process.on('message', (order: Order) => {
  if (order.kind === 'run') return void runToEnd(order);
  if (order.kind === 'stop' || (!hosted && order.kind === 'stop-down-to')) return stop();
  const { id } = order;
  serve(order).then(
    (result) => report({ kind: 'answer', id, result }),
    (error: unknown) => report({ kind: 'answer', id, error: messageOf(error) }),
  );
});
process.on('disconnect', stop);
process.stderr.on('error', () => undefined);
// Ctrl-C reaches every process at once. The supervisor decides the order in which they stop.
onStopSignal(() => void report({ kind: 'signalled' }));
if (process.connected) void report({ kind: 'listening' });
