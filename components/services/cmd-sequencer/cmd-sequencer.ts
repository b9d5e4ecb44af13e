import { z } from 'zod';
import {
  CmdResponse,
  Com,
  TimeGet,
  U32,
  U8,
  channel,
  command,
  defineComponent,
  defineEnum,
  input,
  output,
  string,
  type CommandStatus,
  type Time,
} from '../../../framework/index.js';
import { pingInput, pingOutput } from '../../common/ping.js';
import { milliseconds } from '../../common/settings.js';
import { counterOn } from '../counter.js';
import { root } from '../storage-names.js';
import { loadSequence } from './load-sequence.js';
import { sequenceEvents } from './sequence-events.js';
import type { Sequence } from './sequence-file.js';
import { SequenceRun, type Ending } from './sequence-run.js';

const BlockState = defineEnum('Svc.CmdSequencer.BlockState', ['BLOCK', 'NO_BLOCK'], U8);
const MAX_JOINERS = 16;
const MAX_HELD_COMMANDS = 16;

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
    commandTimeoutMs: milliseconds.default(600_000),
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
  events: sequenceEvents,
  telemetry: {
    CS_LoadCommands: channel(U32),
    CS_CancelCommands: channel(U32),
    CS_Errors: channel(U32),
    CS_CommandsExecuted: channel(U32),
    CS_SequencesCompleted: channel(U32),
  },
}).implement(({ config, wire, out, log, tlm, clock, disk, stopping }) => {
  const time = (): Time => out.timeGet() ?? clock.time();
  const count = {
    load: counterOn(tlm.CS_LoadCommands),
    cancel: counterOn(tlm.CS_CancelCommands),
    error: counterOn(tlm.CS_Errors),
    command: counterOn(tlm.CS_CommandsExecuted),
    completion: counterOn(tlm.CS_SequencesCompleted),
  };
  /** The commands that are answered when the sequence ends. */
  const joiners: { readonly answer: (status: CommandStatus) => void; readonly byCommand: boolean }[] = [];
  /** The commands that came while a sequence was loading. */
  const held: (() => void)[] = [];
  let run: SequenceRun | undefined;
  let loading: { canceled: boolean } | undefined;
  /** The name of the sequence that is running or loading. */
  let filename = '';
  let manual = false;
  let dispatched = 0;

  function refuse(reason: string): CommandStatus {
    log.CS_InvalidMode({ reason });
    return 'EXECUTION_ERROR';
  }

  async function read(fileName: string): Promise<Sequence | undefined> {
    const sequence = await loadSequence({ config, wire, disk, log, time }, fileName);
    if (!sequence) count.error();
    return sequence;
  }

  function ended(ending: Ending, where: { fileName: string; recordNumber: number; opCode: number }): void {
    run = undefined;
    if (ending === 'complete') {
      log.CS_SequenceComplete(where);
      count.completion();
    } else if (ending === 'canceled') {
      log.CS_SequenceCanceled(where);
      count.cancel();
    } else {
      if (ending === 'timed out') log.CS_SequenceTimeout(where);
      else log.CS_CommandError({ ...where, errorStatus: ending });
      count.error();
    }
    answerJoiners(ending === 'complete' ? 'OK' : 'EXECUTION_ERROR');
  }

  function answerJoiners(status: CommandStatus): void {
    for (const { answer } of joiners.splice(0)) answer(status);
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
        count.command();
      },
      ended: (ending, recordNumber, opCode) => ended(ending, { fileName, recordNumber, opCode }),
    });

  /** Waits for the sequence's end, for `CS_JOIN_WAIT` or else for the `CS_RUN` that blocks. */
  const join = (byCommand: boolean): Promise<CommandStatus> =>
    new Promise((answer) => joiners.push({ answer, byCommand }));

  function stepFrom(state: 'loaded' | 'paused', otherwise: string): CommandStatus {
    if (run?.state !== state) return refuse(otherwise);
    if (state === 'loaded') log.CS_CmdStarted({ filename });
    else log.CS_CmdStepped({ filename, command: run.position.recordNumber });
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
    count.load();
    run = prepare(fileName, sequence);
    if (wasCanceled) run.end('canceled');
    else if (!manual) run.step();
  }

  async function loadAndRun(fileName: string, blocks: boolean): Promise<CommandStatus> {
    if (run && run.state !== 'loaded') {
      if (joiners.some(({ byCommand }) => byCommand)) log.CS_JoinWaitingNotComplete();
      return refuse('another sequence is running');
    }
    cancel();
    filename = fileName;
    const attempt = { canceled: stopping.aborted };
    loading = attempt;
    const sequence = await read(fileName);
    loading = undefined;
    const done = blocks ? join(false) : 'OK';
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
    if (!run && !loading) {
      log.CS_NoSequenceActive();
      return 'OK';
    }
    if (joiners.length >= MAX_JOINERS) return 'BUSY';
    log.CS_JoinWaiting({ filename, recordNumber: 0, opCode: 0, ...run?.position });
    return join(true);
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
