import {
  Cmd,
  CmdReg,
  CmdResponse,
  Com,
  CommandStatus,
  F32,
  I32,
  U32,
  U8,
  channel,
  command,
  defineComponent,
  event,
  input,
  output,
  string,
} from '../../../framework/index.js';
import { readCommandPacket } from '../../common/packets.js';
import { pingInput, pingOutput } from '../../common/ping.js';
import { RUN_LEVEL } from '../../common/run-levels.js';
import { throttle } from '../../common/throttle.js';
import { counterOn } from '../counter.js';

const MAX_PENDING = 1024;
const MAX_OPCODES = 1_000_000;
const Opcode = U32;
/** A peer registers all its opcodes at once, which must not crowd out other events. */
const registrations = { count: 100, everyMs: 10_000 };

interface Pending {
  readonly opcode: number;
  readonly source: number;
  readonly context: number;
}

export const CmdDispatcher = defineComponent({
  name: 'Svc.CmdDispatcher',
  description: 'Sends each command packet to the instance that has its opcode, and reports the response.',
  kind: 'active',
  runLevel: RUN_LEVEL.service,
  inputs: {
    // Above 0, so that commands from another node leave ahead of bulk data.
    seqCmdBuff: input.async(Com, { size: 'auto', priority: 1, onFull: 'hook' }),
    compCmdStat: input.async(CmdResponse, { priority: 2, depth: 2 * MAX_PENDING }),
    compCmdReg: input.sync(CmdReg, { size: 'auto' }),
    ...pingInput,
  },
  outputs: {
    compCmdSend: output(Cmd, { size: 'auto', optional: true, matches: 'compCmdReg' }),
    seqCmdStatus: output(CmdResponse, { size: 'auto', optional: true, matches: 'seqCmdBuff' }),
    ...pingOutput,
  },
  commands: {
    CMD_NO_OP: command({}, { kind: 'sync' }),
    CMD_NO_OP_STRING: command({ arg1: string(40) }, { kind: 'sync' }),
    CMD_TEST_CMD_1: command({ arg1: I32, arg2: F32, arg3: U8 }, { kind: 'sync' }),
    CMD_CLEAR_TRACKING: command({}, { kind: 'sync' }),
  },
  // The ground system's test API looks for these names and arguments.
  events: {
    OpCodeDispatched: event('COMMAND', 'Opcode 0x{x} dispatched to port {}', { Opcode, port: I32 }),
    OpCodeCompleted: event('COMMAND', 'Opcode 0x{x} completed', { Opcode }),
    OpCodeError: event('COMMAND', 'Opcode 0x{x} completed with error {}', { Opcode, error: CommandStatus }),
    MalformedCommand: event('WARNING_HI', 'A packet of {} byte(s) is not a command', { size: U32 }),
    InvalidCommand: event('WARNING_HI', 'Opcode 0x{x} is unknown', { Opcode }),
    TooManyCommands: event('WARNING_HI', 'Opcode 0x{x} was refused: too many commands are unanswered', { Opcode }),
    NoOpReceived: event('ACTIVITY_HI', 'Received a NO-OP command'),
    NoOpStringReceived: event('ACTIVITY_HI', 'Received a NO-OP string={}', { message: string(40) }),
    TestCmd1Args: event('ACTIVITY_HI', 'TEST_CMD_1 args: I32: {}, F32: {f}, U8: {}', {
      arg1: I32,
      arg2: F32,
      arg3: U8,
    }),
    OpCodeConflict: event(
      'WARNING_HI',
      'Opcode 0x{x} stays with port {}, although another registered it',
      { Opcode, port: I32 },
      { throttle: 20 },
    ),
    OpCodeRegistered: event(
      'DIAGNOSTIC',
      'Opcode 0x{x} is registered to port {}, as number {}',
      { Opcode, port: I32, slot: I32 },
      { throttle: registrations },
    ),
    OpCodeReregistered: event(
      'DIAGNOSTIC',
      'Opcode 0x{x} is registered to port {} again',
      { Opcode, port: I32 },
      { throttle: registrations },
    ),
    CommandDroppedQueueOverflow: event(
      'WARNING_HI',
      'Opcode 0x{x} with the context {} was dropped, since the queue is full',
      { OpCode: Opcode, Context: U32 },
      { throttle },
    ),
  },
  telemetry: { CommandsDispatched: channel(U32), CommandErrors: channel(U32), CommandsDropped: channel(U32) },
}).implement(({ name, node, topology, wire, out, log, tlm, reportDrop }) => {
  const instances = new Map(topology.instances.map((instance) => [instance.name, instance]));
  const targets = out.compCmdSend.map(({ target }) => instances.get(target ?? ''));
  /** The port of each opcode. The topology's own are known from the start, whichever node starts or restarts first. */
  const ports = new Map(
    targets.flatMap((instance, port) => instance?.commands.map(({ id }) => [id, port] as const) ?? []),
  );
  /** The opcodes that are not the topology's own, and so had to be registered. */
  const registered = new Set<number>();
  const pending = new Map<number, Pending>();
  const countError = counterOn(tlm.CommandErrors);
  const countDrop = counterOn(tlm.CommandsDropped);
  let sequence = 0;

  function isOwn(opcode: number): boolean {
    return targets[ports.get(opcode)!]?.name === name;
  }

  function answer({ opcode, source, context }: Pending, status: CommandStatus): void {
    if (status !== 'OK') countError();
    out.seqCmdStatus[source]?.({ opcode, sequence: context, status });
  }

  function complete(request: Pending, status: CommandStatus): void {
    if (status === 'OK') log.OpCodeCompleted({ Opcode: request.opcode });
    else log.OpCodeError({ Opcode: request.opcode, error: status });
    answer(request, status);
  }

  function dispatch(request: Pending, args: Uint8Array): void {
    const { opcode } = request;
    const port = ports.get(opcode);
    if (port === undefined) {
      log.InvalidCommand({ Opcode: opcode });
      return answer(request, 'INVALID_OPCODE');
    }
    // Its own commands always pass, since CMD_CLEAR_TRACKING is what makes room again.
    if (pending.size >= MAX_PENDING && !isOwn(opcode)) {
      log.TooManyCommands({ Opcode: opcode });
      return answer(request, 'BUSY');
    }
    // A full link would drop it, and nobody would answer.
    if (targets[port]?.node !== node && !out.compCmdSend[port]!.writable) return complete(request, 'BUSY');
    sequence = (sequence + 1) >>> 0;
    pending.set(sequence, request);
    log.OpCodeDispatched({ Opcode: opcode, port });
    tlm.CommandsDispatched(sequence);
    out.compCmdSend[port]!({ opcode, sequence, args });
  }

  function register(opcode: number, port: number): void {
    if (registered.has(opcode)) return log.OpCodeReregistered({ Opcode: opcode, port });
    if (ports.has(opcode) || ports.size >= MAX_OPCODES) return;
    log.OpCodeRegistered({ Opcode: opcode, port, slot: ports.size });
    ports.set(opcode, port);
    registered.add(opcode);
  }

  return {
    inputs: {
      seqCmdBuff({ data, context }, source) {
        const packet = readCommandPacket(wire, data);
        if (packet) return dispatch({ opcode: packet.opcode, source, context }, packet.args);
        log.MalformedCommand({ size: data.length });
        answer({ opcode: 0, source, context }, 'FORMAT_ERROR');
      },
      compCmdStat({ opcode, sequence: answered, status }) {
        const request = pending.get(answered);
        // One that is no longer tracked is still worth an event.
        if (request?.opcode !== opcode) return complete({ opcode, source: -1, context: 0 }, status);
        pending.delete(answered);
        complete(request, status);
      },
      compCmdReg({ opcode }, port) {
        const owner = ports.get(opcode) ?? port;
        if (owner !== port) log.OpCodeConflict({ Opcode: opcode, port: owner });
        else if (out.compCmdSend[port]?.connected) register(opcode, port);
      },
      pingIn: out.pingOut,
    },
    overflow: {
      seqCmdBuff({ data, context }, source) {
        const opcode = readCommandPacket(wire, data)?.opcode ?? 0;
        reportDrop({ port: 'seqCmdBuff', reason: 'its queue is full' });
        log.CommandDroppedQueueOverflow({ OpCode: opcode, Context: context });
        countDrop();
        answer({ opcode, source, context }, 'BUSY');
      },
    },
    commands: {
      CMD_NO_OP() {
        log.NoOpReceived();
        return 'OK';
      },
      CMD_NO_OP_STRING({ arg1 }) {
        log.NoOpStringReceived({ message: arg1 });
        return 'OK';
      },
      CMD_TEST_CMD_1(args) {
        log.TestCmd1Args(args);
        return 'OK';
      },
      CMD_CLEAR_TRACKING() {
        for (const [number, request] of pending) {
          // The latest is this very command, unless that came by another way, as from `tprime send`.
          if (number === sequence && isOwn(request.opcode)) continue;
          pending.delete(number);
          answer(request, 'EXECUTION_ERROR');
        }
        return 'OK';
      },
    },
  };
});
