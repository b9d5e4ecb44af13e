// The entry point of a node's process. Its one argument is the node's name.

import { loadTopology } from '../../../framework/topology/load.js';
import { messageOf } from '../../../framework/types/errors.js';
import { EXIT, endProcess, onStopSignal } from '../process/process-end.js';
import { chooseNode } from '../loader/choose-node.js';
import { createHost } from '../loader/host.js';
import { useCompiledModules } from '../loader/modules.js';
import type { NodeHandle, NodeRecord } from '../node-handle.js';
import { LineOutput, nodeTag } from '../process/line-output.js';
import { hostNode } from '../hosted-node.js';
import type { Assignment, Order, Report, Request } from './messages.js';

let node: NodeHandle | undefined;
let unsent: NodeRecord[] = [];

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
  if (node) void node.stop();
  else process.exit(EXIT.clean);
}

async function run({ file, overrides, texts, compiled, output: format, forward, sampled }: Assignment): Promise<void> {
  const output = new LineOutput(format?.json ?? false, stop, nodeTag(process.argv[2]!));
  useCompiledModules(compiled);
  const plan = chooseNode(await loadTopology(file, createHost(texts), overrides), process.argv[2], 'node');
  const onRecord = (record: NodeRecord): void => {
    if (forward && unsent.push(record) === 1) setImmediate(() => void sendRecords());
    if (record.kind === 'event' && record.severity === 'FATAL')
      void report({ kind: 'failed', reason: `${record.name}: ${record.text}` });
  };
  const sampler = sampled ? await import('../sampler.js') : undefined;
  node = hostNode(plan, {
    output,
    format,
    onRecord,
    watch: forward?.watch,
    prepare: (runtime) => sampler?.sampleNode(runtime, plan, (sample) => send({ kind: 'sample', sample })),
  });
  if (await node.started) void report({ kind: 'started' });
  const outcome = await node.stopped;
  output.reportDropped();
  if (!outcome.ok) throw new Error(outcome.reason);
}

async function runToEnd(assignment: Assignment): Promise<void> {
  let status: number = EXIT.clean;
  try {
    await run(assignment);
    await sendRecords();
  } catch (error) {
    status = EXIT.failure;
    await report({ kind: 'failed', reason: messageOf(error) });
  }
  process.off('disconnect', stop).channel?.unref();
  endProcess(status);
}

function serve(running: NodeHandle, request: Request): Promise<unknown> {
  if (request.kind === 'stop-down-to') return running.stopDownTo(request.level);
  return request.kind === 'watch' ? running.watch(request.output) : running.command(request.name, request.args);
}

process.on('message', (order: Order) => {
  if (order.kind === 'run') return void runToEnd(order);
  if (order.kind === 'stop' || (!node && order.kind === 'stop-down-to')) return stop();
  const { id } = order;
  (node ? serve(node, order) : Promise.reject(new Error('The node is still starting'))).then(
    (result) => report({ kind: 'answer', id, result }),
    (error: unknown) => report({ kind: 'answer', id, error: messageOf(error) }),
  );
});
process.on('disconnect', stop);
process.stderr.on('error', () => undefined);
// Ctrl-C reaches every process at once. The supervisor decides the order in which they stop.
onStopSignal(() => void report({ kind: 'signalled' }));
if (process.connected) void report({ kind: 'listening' });
