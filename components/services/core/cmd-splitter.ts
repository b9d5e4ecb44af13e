import { z } from 'zod';
import { LIMITS } from '../../../config/limits.js';
import {
  CmdResponse,
  Com,
  U32,
  defineComponent,
  event,
  input,
  output,
  type Cancellable,
  type CommandStatus,
  type Review,
} from '../../../framework/index.js';
import { readCommandPacket } from '../../common/packets.js';
import { RUN_LEVEL } from '../../common/run-levels.js';
import { milliseconds } from '../../common/settings.js';
import { throttle } from '../../common/throttle.js';

const MAX_AWAITED = 1024;
const ports = { size: { config: 'ports' } };

const splitterConfig = z.object({
  remoteBaseOpcode: z.int().min(0).max(0xffff_ffff),
  ports: z.int().min(1).max(LIMITS.portArraySize).default(5),
  remoteTimeoutMs: milliseconds.min(1).optional(),
});

/** A command, as its response will name it. */
interface CommandId {
  readonly port: number;
  readonly opcode: number;
  readonly sequence: number;
}

interface Awaited extends CommandId {
  readonly timer: Cancellable;
}

function review({ name, config, topology, connections, warn }: Review): void {
  const { remoteBaseOpcode } = config as z.output<typeof splitterConfig>;
  const incoming = connections.filter(({ to }) => to.instance === name);
  const sources = new Set(incoming.filter(({ to }) => to.name === 'CmdBuff').map(({ to }) => to.index));
  for (const { from, to, warn: warnThere } of connections) {
    const own = from.instance === name ? from : to;
    const isStandardPort = own.name.startsWith('$');
    if (isStandardPort || sources.has(own.index)) continue;
    warnThere(
      `${name}.${own.name}[${own.index}] is never used, as nothing calls CmdBuff[${own.index}]. Write the index.`,
    );
  }

  const hidden = topology.instances.find(({ commands }) => commands.some(({ id }) => id >= remoteBaseOpcode));
  const hasLocal = connections.some(({ from }) => from.instance === name && from.name === 'LocalCmd');
  if (!hidden || !hasLocal) return;
  warn(`The commands of ${hidden.name} reach remoteBaseOpcode, so ${name} sends them away. Give it a lower baseId.`, [
    'remoteBaseOpcode',
  ]);
}

/** `Svc.CmdSplitter` shares one source of commands between this deployment's dispatcher and another's. */
export const CmdSplitter = defineComponent({
  name: 'Svc.CmdSplitter',
  description: 'Sends command packets to the local dispatcher or to a remote one, by their opcodes.',
  kind: 'passive',
  runLevel: RUN_LEVEL.service,
  config: splitterConfig,
  review,
  inputs: { CmdBuff: input.sync(Com, ports), seqCmdStatus: input.sync(CmdResponse, ports) },
  outputs: {
    LocalCmd: output(Com, { ...ports, optional: true }),
    RemoteCmd: output(Com, { ...ports, optional: true }),
    forwardSeqCmdStatus: output(CmdResponse, { ...ports, optional: true, matches: 'CmdBuff' }),
  },
  events: {
    NoRoute: event(
      'WARNING_HI',
      'Opcode 0x{x} from port {} has nowhere to go',
      { opcode: U32, port: U32 },
      { throttle },
    ),
    RemoteBusy: event(
      'WARNING_HI',
      'Opcode 0x{x} was refused: the remote side has no room',
      { opcode: U32 },
      { throttle },
    ),
    RemoteTimedOut: event(
      'WARNING_HI',
      'Opcode 0x{x} got no answer from the remote side',
      { opcode: U32 },
      { throttle },
    ),
  },
}).implement(({ config, wire, out, log, clock, reportDrop }) => {
  const { remoteBaseOpcode, remoteTimeoutMs } = config;
  /** Oldest first. A source such as the ground gives all its commands the same number. */
  const awaited = new Set<Awaited>();

  function answer({ port, opcode, sequence }: CommandId, status: CommandStatus): void {
    out.forwardSeqCmdStatus[port]!({ opcode, sequence, status });
  }

  function giveUp(command: Awaited): void {
    awaited.delete(command);
    log.RemoteTimedOut(command);
    answer(command, 'EXECUTION_ERROR');
  }

  function awaitAnswer(id: CommandId, ms: number): void {
    const command: Awaited = { ...id, timer: clock.after(ms, () => giveUp(command)) };
    awaited.add(command);
  }

  /** Whether the command was still waiting for its answer. */
  function settle({ port, opcode, sequence }: CommandId): boolean {
    for (const command of awaited) {
      if (command.port !== port || command.opcode !== opcode || command.sequence !== sequence) continue;
      command.timer.cancel();
      return awaited.delete(command);
    }
    return false;
  }

  return {
    inputs: {
      CmdBuff(packet, port) {
        // What is not a command goes to a dispatcher, which reports it and answers with the opcode 0.
        const opcode = readCommandPacket(wire, packet.data)?.opcode;
        const isRemote = (opcode ?? 0) >= remoteBaseOpcode;
        const target = isRemote ? out.RemoteCmd[port]! : out.LocalCmd[port]!;
        const id = { port, opcode: opcode ?? 0, sequence: packet.context };
        if (!target.connected) {
          log.NoRoute(id);
          return answer(id, opcode === undefined ? 'FORMAT_ERROR' : 'INVALID_OPCODE');
        }
        if (isRemote && (!target.writable || awaited.size >= MAX_AWAITED)) {
          log.RemoteBusy(id);
          return answer(id, 'BUSY');
        }
        if (isRemote && remoteTimeoutMs !== undefined) awaitAnswer(id, remoteTimeoutMs);
        target(packet);
      },
      seqCmdStatus(response, port) {
        const isTimed = remoteTimeoutMs !== undefined && response.opcode >= remoteBaseOpcode;
        if (!isTimed || settle({ ...response, port })) return out.forwardSeqCmdStatus[port]!(response);
        reportDrop({ port: 'seqCmdStatus', reason: 'its command is no longer waiting for an answer' });
      },
    },
    // A remote side that is away must not hold up local commands, so only the local side can make a source wait.
    hasRoom: { CmdBuff: (port) => !out.LocalCmd[port]!.connected || out.LocalCmd[port]!.writable },
    stop() {
      for (const command of awaited) answer(command, 'EXECUTION_ERROR');
      awaited.clear();
    },
  };
});
