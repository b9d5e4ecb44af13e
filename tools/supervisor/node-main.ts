// The entry point of a node's process. Its one argument is the node's name.

import { loadTopology } from '../../framework/topology/load.js';
import { messageOf } from '../../framework/types/errors.js';
import { EXIT, endProcess, onStopSignal } from '../cli/process-end.js';
import { chooseNode } from '../loader/choose-node.js';
import { createHost } from '../loader/host.js';
import { useCompiledModules } from '../loader/modules.js';
import { LineOutput } from '../output/line-output.js';
import { hostNode } from './hosted-node.js';
import type { Assignment, Order, Report } from './messages.js';

let node: ReturnType<typeof hostNode> | undefined;

function report(message: Report): Promise<unknown> {
  // It fails only if the supervisor has gone, and then the node is stopping anyway.
  return new Promise((resolve) => process.send?.(message, resolve));
}

function stop(): void {
  if (node) node.stop();
  else process.exit(EXIT.clean);
}

async function run({ file, overrides, texts, compiled, output: options }: Assignment): Promise<void> {
  const output = new LineOutput(options.json, stop);
  useCompiledModules(compiled);
  const plan = chooseNode(await loadTopology(file, createHost(texts), overrides), process.argv[2], 'node');
  node = hostNode(plan, output, options);
  node.runtime.on('event', ({ severity, name, text }) => {
    if (severity === 'FATAL') void report({ kind: 'failed', reason: `${name}: ${text}` });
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
  } catch (error) {
    status = EXIT.failure;
    await report({ kind: 'failed', reason: messageOf(error) });
  }
  process.off('disconnect', stop).channel?.unref();
  endProcess(status);
}

process.on('message', (order: Order) => {
  if (order.kind === 'run') void runToEnd(order);
  else if (order.kind === 'stop' || !node) stop();
  else void node.runtime.stopSources().then(() => report({ kind: 'sources-stopped' }));
});
process.on('disconnect', stop);
process.stderr.on('error', () => undefined);
// Ctrl-C reaches every process at once. The supervisor decides the order in which they stop.
onStopSignal(() => void report({ kind: 'signalled' }));
if (process.connected) void report({ kind: 'listening' });
