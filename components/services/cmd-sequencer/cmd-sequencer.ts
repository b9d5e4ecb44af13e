import { z } from 'zod';
import {
  CmdResponse,
  Com,
  CommandStatus,
  TimeGet,
  U32,
  U8,
  channel,
  command,
  defineComponent,
  defineEnum,
  event,
  input,
  output,
  string,
  type Time,
} from '../../../framework/index.js';
import { ANY_TIME_BASE } from '../../common/packets.js';
import { pingInput, pingOutput } from '../../common/ping.js';
import { confine } from '../../os/disk/confinement.js';
import { reasonOf } from '../../os/disk/disk-errors.js';
import { fileName, reason, root } from '../storage-names.js';
import { readSequence, type Sequence } from './sequence-file.js';
import { SequenceRun, type Ending } from './sequence-run.js';

const BlockState = defineEnum('Svc.CmdSequencer.BlockState', ['BLOCK', 'NO_BLOCK'], U8);
const SeqMode = defineEnum('Svc.CmdSequencer.SeqMode', ['STEP', 'AUTO'], U8);
const ANY_CONTEXT = 0xff;
const MAX_JOINERS = 16;
const MAX_HELD_COMMANDS = 16;
const record = { fileName, recordNumber: U32, opCode: U32 };

type Answer = CommandStatus | Promise<CommandStatus>;

export const CmdSequencer = defineComponent({
  name: 'Svc.CmdSequencer',
  description: "Runs the ground system's binary command sequences, one at a time.",
  kind: 'active',
  config: z.object({
    root,
    maxFileBytes: z
      .int()
      .min(15)
      .max(2 ** 28)
      .default(2 ** 20),
    commandTimeoutMs: z.int().min(0).max(86_400_000).default(600_000),
  }),
  inputs: { cmdResponseIn: input.async(CmdResponse), ...pingInput },
  outputs: { comCmdOut: output(Com), timeGet: output(TimeGet, { optional: true }), ...pingOutput },
  // Sync, so that one that waits for the sequence does not hold up the queue.
  commands: {
    CS_RUN: command({ fileName: string(240), block: BlockState }, { kind: 'sync' }),
    CS_VALIDATE: command({ fileName: string(240) }, { kind: 'sync' }),
    CS_CANCEL: command({}, { kind: 'sync' }),
    CS_START: command({}, { kind: 'sync' }),
    CS_STEP: command({}, { kind: 'sync' }),
    CS_AUTO: command({}, { kind: 'sync' }),
    CS_MANUAL: command({}, { kind: 'sync' }),
    CS_JOIN_WAIT: command({}, { kind: 'sync' }),
  },
  events: {
    CS_SequenceLoaded: event('ACTIVITY_LO', 'Loaded {}', { fileName }),
    CS_SequenceValid: event('ACTIVITY_HI', '{} is valid', { fileName }),
    CS_FileInvalid: event('WARNING_HI', 'Cannot use {}: {}', { fileName, reason }),
    CS_CommandComplete: event('ACTIVITY_LO', '{}: record {} (opcode 0x{x}) is complete', record),
    CS_CommandError: event('WARNING_HI', '{}: record {} (opcode 0x{x}) answered {}', {
      ...record,
      errorStatus: CommandStatus,
    }),
    CS_SequenceTimeout: event('WARNING_HI', '{}: record {} (opcode 0x{x}) was not answered in time', record),
    CS_SequenceComplete: event('ACTIVITY_HI', '{} is complete', { fileName }),
    CS_SequenceCanceled: event('ACTIVITY_HI', '{} was canceled', { fileName }),
    CS_InvalidMode: event('WARNING_HI', 'Refused, since {}', { reason }),
    CS_NoSequenceActive: event('WARNING_LO', 'No sequence is active'),
    CS_ModeSwitched: event('ACTIVITY_HI', 'The mode is {}', { mode: SeqMode }),
    CS_UnexpectedCompletion: event('WARNING_LO', 'Opcode 0x{x} was answered after its sequence had ended', {
      opcode: U32,
    }),
  },
  telemetry: {
    CS_LoadCommands: channel(U32),
    CS_CancelCommands: channel(U32),
    CS_Errors: channel(U32),
    CS_CommandsExecuted: channel(U32),
    CS_SequencesCompleted: channel(U32),
  },
}).implement(({ config, wire, out, log, tlm, clock, disk, stopping }) => {
  const time = (): Time => out.timeGet() ?? clock.time();
  const counts = new Map<keyof typeof tlm, number>();
  const count = (what: keyof typeof tlm): void => {
    const total = (counts.get(what) ?? 0) + 1;
    counts.set(what, total);
    tlm[what](total >>> 0);
  };
  const joiners: ((status: CommandStatus) => void)[] = [];
  /** The commands that came while a sequence was loading. */
  const held: (() => void)[] = [];
  let run: SequenceRun | undefined;
  let loading: { canceled: boolean } | undefined;
  let manual = false;
  let dispatched = 0;

  function refuse(reason: string): CommandStatus {
    log.CS_InvalidMode({ reason });
    return 'EXECUTION_ERROR';
  }

  async function read(fileName: string): Promise<Sequence | undefined> {
    try {
      const path = await confine(disk, config.root, fileName);
      const sequence = readSequence(wire, await disk.readFile(path, { maxBytes: config.maxFileBytes }));
      const { timeBase, timeContext } = sequence;
      const now = time();
      if (timeBase !== ANY_TIME_BASE && timeBase !== now.base)
        throw new Error(`its time base is ${timeBase}, not ${now.base}`);
      if (timeContext !== ANY_CONTEXT && timeContext !== now.context)
        throw new Error(`its time context is ${timeContext}, not ${now.context}`);
      return sequence;
    } catch (error) {
      log.CS_FileInvalid({ fileName, reason: reasonOf(error) });
      count('CS_Errors');
      return undefined;
    }
  }

  function ended(ending: Ending, where: { fileName: string; recordNumber: number; opCode: number }): void {
    run = undefined;
    if (ending === 'complete') log.CS_SequenceComplete(where);
    else if (ending === 'canceled') log.CS_SequenceCanceled(where);
    else if (ending === 'timed out') log.CS_SequenceTimeout(where);
    else log.CS_CommandError({ ...where, errorStatus: ending });
    count(ending === 'complete' ? 'CS_SequencesCompleted' : ending === 'canceled' ? 'CS_CancelCommands' : 'CS_Errors');
    answerJoiners(ending === 'complete' ? 'OK' : 'EXECUTION_ERROR');
  }

  function answerJoiners(status: CommandStatus): void {
    for (const answer of joiners.splice(0)) answer(status);
  }

  const prepare = (fileName: string, { records }: Sequence): SequenceRun =>
    new SequenceRun(records, manual, {
      clock,
      time,
      commandTimeoutMs: config.commandTimeoutMs,
      dispatch(data) {
        dispatched = (dispatched + 1) >>> 0;
        out.comCmdOut({ data, context: dispatched });
        return dispatched;
      },
      completed(recordNumber, opCode) {
        log.CS_CommandComplete({ fileName, recordNumber, opCode });
        count('CS_CommandsExecuted');
      },
      ended: (ending, recordNumber, opCode) => ended(ending, { fileName, recordNumber, opCode }),
    });

  const join = (): Promise<CommandStatus> => new Promise((answer) => joiners.push(answer));

  function stepFrom(state: 'loaded' | 'paused', otherwise: string): CommandStatus {
    if (run?.state !== state) return refuse(otherwise);
    run.step();
    return 'OK';
  }

  function switchMode(mode: 'STEP' | 'AUTO'): CommandStatus {
    if (run) return refuse('a sequence is loaded');
    manual = mode === 'STEP';
    log.CS_ModeSwitched({ mode });
    return 'OK';
  }

  function cancel(): void {
    if (loading) loading.canceled = true;
    run?.end('canceled');
  }
  stopping.addEventListener('abort', cancel);

  /** Holds a command until the sequence has loaded, so that its outcome does not depend on the speed of the disk. */
  function afterLoading(handle: () => Answer): Answer {
    if (!loading) return handle();
    if (held.length >= MAX_HELD_COMMANDS) return 'BUSY';
    return new Promise((answer) => held.push(() => answer(handle())));
  }

  /** For a command that can act on a sequence that is still loading, but must not overtake one that is held. */
  const inOrder = (handle: () => Answer): Answer => (held.length > 0 ? afterLoading(handle) : handle());

  function begin(fileName: string, sequence: Sequence, wasCanceled: boolean): void {
    log.CS_SequenceLoaded({ fileName });
    count('CS_LoadCommands');
    run = prepare(fileName, sequence);
    if (wasCanceled) run.end('canceled');
    else if (!manual) run.step();
  }

  async function loadAndRun(fileName: string, blocks: boolean): Promise<CommandStatus> {
    if (run && run.state !== 'loaded') return refuse('another sequence is running');
    cancel();
    const attempt = { canceled: stopping.aborted };
    loading = attempt;
    const sequence = await read(fileName);
    loading = undefined;
    const done = blocks ? join() : 'OK';
    if (sequence) begin(fileName, sequence, attempt.canceled);
    else answerJoiners('EXECUTION_ERROR');
    releaseHeld();
    return sequence ? done : 'EXECUTION_ERROR';
  }

  function releaseHeld(): void {
    while (!loading && held.length > 0) held.shift()!();
  }

  function cancelByCommand(): CommandStatus {
    if (run ?? loading) cancel();
    else log.CS_NoSequenceActive();
    return 'OK';
  }

  function joinByCommand(): Answer {
    if (run ?? loading) return joiners.length < MAX_JOINERS ? join() : 'BUSY';
    log.CS_NoSequenceActive();
    return 'OK';
  }

  return {
    inputs: {
      cmdResponseIn({ opcode, sequence, status }) {
        const wasExpected = run?.answer(sequence, status);
        if (!wasExpected) log.CS_UnexpectedCompletion({ opcode });
      },
      pingIn: out.pingOut,
    },
    commands: {
      CS_RUN: ({ fileName, block }) => afterLoading(() => loadAndRun(fileName, block === 'BLOCK')),
      async CS_VALIDATE({ fileName }) {
        if (!(await read(fileName))) return 'EXECUTION_ERROR';
        log.CS_SequenceValid({ fileName });
        return 'OK';
      },
      CS_CANCEL: () => inOrder(cancelByCommand),
      CS_START: () => afterLoading(() => stepFrom('loaded', 'no sequence is waiting to start')),
      CS_STEP: () => afterLoading(() => stepFrom('paused', 'no sequence is waiting for a step')),
      CS_AUTO: () => afterLoading(() => switchMode('AUTO')),
      CS_MANUAL: () => afterLoading(() => switchMode('STEP')),
      CS_JOIN_WAIT: () => inOrder(joinByCommand),
    },
  };
});
