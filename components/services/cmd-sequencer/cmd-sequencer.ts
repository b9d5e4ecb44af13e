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
import { diskOf, readWhole, reasonOf } from '../../os/disk/disk.js';
import { fileName, reason, root } from '../storage-names.js';
import { readSequence, type Sequence } from './sequence-file.js';
import { SequenceRun, type Ending } from './sequence-run.js';

const BlockState = defineEnum('Svc.CmdSequencer.BlockState', ['BLOCK', 'NO_BLOCK'], U8);
const SeqMode = defineEnum('Svc.CmdSequencer.SeqMode', ['STEP', 'AUTO'], U8);
const ANY_CONTEXT = 0xff;
const MAX_JOINERS = 16;
const record = { fileName, recordNumber: U32, opCode: U32 };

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
}).implement((context) => {
  const { config, wire, out, log, tlm, clock, stopping } = context;
  const disk = diskOf(context);
  const time = (): Time => out.timeGet() ?? clock.time();
  const counts = new Map<keyof typeof tlm, number>();
  const count = (what: keyof typeof tlm): void => {
    const total = (counts.get(what) ?? 0) + 1;
    counts.set(what, total);
    tlm[what](total >>> 0);
  };
  const joiners: ((status: CommandStatus) => void)[] = [];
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
      const sequence = readSequence(
        wire,
        await readWhole(disk, await confine(disk, config.root, fileName), config.maxFileBytes),
      );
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
    for (const answer of joiners.splice(0)) answer(ending === 'complete' ? 'OK' : 'EXECUTION_ERROR');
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
  const isActive = (): boolean => loading !== undefined || (run !== undefined && run.state !== 'loaded');

  function stepFrom(state: 'loaded' | 'paused', otherwise: string): CommandStatus {
    if (run?.state !== state) return refuse(otherwise);
    run.step();
    return 'OK';
  }

  function switchMode(mode: 'STEP' | 'AUTO'): CommandStatus {
    if (run ?? loading) return refuse('a sequence is loaded');
    manual = mode === 'STEP';
    log.CS_ModeSwitched({ mode });
    return 'OK';
  }

  function cancel(): void {
    if (loading) loading.canceled = true;
    run?.end('canceled');
  }
  stopping.addEventListener('abort', cancel);

  return {
    inputs: {
      cmdResponseIn({ opcode, sequence, status }) {
        const wasExpected = run?.answer(sequence, status);
        if (!wasExpected) log.CS_UnexpectedCompletion({ opcode });
      },
      pingIn: out.pingOut,
    },
    commands: {
      async CS_RUN({ fileName, block }) {
        if (isActive()) return refuse('another sequence is running');
        cancel();
        const attempt = { canceled: stopping.aborted };
        loading = attempt;
        const sequence = await read(fileName);
        loading = undefined;
        if (!sequence) return 'EXECUTION_ERROR';
        log.CS_SequenceLoaded({ fileName });
        count('CS_LoadCommands');
        const done = block === 'BLOCK' ? join() : 'OK';
        run = prepare(fileName, sequence);
        if (attempt.canceled) run.end('canceled');
        else if (!manual) run.step();
        return done;
      },
      async CS_VALIDATE({ fileName }) {
        if (!(await read(fileName))) return 'EXECUTION_ERROR';
        log.CS_SequenceValid({ fileName });
        return 'OK';
      },
      CS_CANCEL() {
        if (run ?? loading) cancel();
        else log.CS_NoSequenceActive();
        return 'OK';
      },
      CS_START: () => stepFrom('loaded', 'no sequence is waiting to start'),
      CS_STEP: () => stepFrom('paused', 'no sequence is waiting for a step'),
      CS_AUTO: () => switchMode('AUTO'),
      CS_MANUAL: () => switchMode('STEP'),
      CS_JOIN_WAIT() {
        if (run) return joiners.length < MAX_JOINERS ? join() : 'BUSY';
        log.CS_NoSequenceActive();
        return 'OK';
      },
    },
  };
});
