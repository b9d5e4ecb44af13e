import { cpus, freemem, totalmem } from 'node:os';
import { F32, Sched, U64, channel, command, defineComponent, event, input } from '../../../framework/index.js';
import { reasonOf } from '../../os/disk/disk-errors.js';
import { channelsNamed } from '../channels-named.js';
import { reason } from '../storage-names.js';
import { Enabled } from './enabled.js';

const kibibytes = channel(U64, { format: '{} KiB' });
const percent = channel(F32, { format: '{.1f} %' });
const LAG_RESOLUTION_MS = 20;

const CORE_CHANNELS = [
  'CPU_00',
  'CPU_01',
  'CPU_02',
  'CPU_03',
  'CPU_04',
  'CPU_05',
  'CPU_06',
  'CPU_07',
  'CPU_08',
  'CPU_09',
  'CPU_10',
  'CPU_11',
  'CPU_12',
  'CPU_13',
  'CPU_14',
  'CPU_15',
] as const;

interface CoreTimes {
  readonly busy: number;
  readonly all: number;
}

/** Milliseconds so far, of each of the machine's cores, of them all and of this process. */
function processorTimes(): { cores: CoreTimes[]; machine: CoreTimes; own: number; wall: number } {
  const cores = cpus().map(({ times: { user, nice, sys, irq, idle } }) => {
    const busy = user + nice + sys + irq;
    return { busy, all: busy + idle };
  });
  const total = (key: keyof CoreTimes): number => cores.reduce((sum, core) => sum + core[key], 0);
  const { user, system } = process.cpuUsage();
  return {
    cores,
    machine: { busy: total('busy'), all: total('all') },
    own: (user + system) / 1000,
    wall: performance.now(),
  };
}

export const SystemResources = defineComponent({
  name: 'Svc.SystemResources',
  description: "Reports the machine's and the process's use of CPU and memory, and how late the event loop runs.",
  kind: 'passive',
  inputs: { run: input.sync(Sched) },
  commands: { ENABLE: command({ enable: Enabled }) },
  events: { DiskUnreadable: event('WARNING_LO', 'Cannot measure the disk: {}', { reason }) },
  telemetry: {
    MEMORY_TOTAL: kibibytes,
    MEMORY_USED: kibibytes,
    NON_VOLATILE_TOTAL: kibibytes,
    NON_VOLATILE_FREE: kibibytes,
    CPU: percent,
    PROCESS_CPU: channel(F32, { format: '{.1f} %', description: 'Of one core' }),
    PROCESS_MEMORY: kibibytes,
    EVENT_LOOP_LAG: channel(F32, { format: '{.1f} ms', description: 'The worst since the last report' }),
    ...channelsNamed(CORE_CHANNELS, percent),
  },
}).implement(({ log, tlm, clock, disk, simulation }) => {
  // A simulation takes nothing from the machine, so there it reports nothing.
  let before = simulation ? undefined : processorTimes();
  const inKibibytes = (bytes: number): bigint => BigInt(Math.round(bytes / 1024));
  const share = (part: number, whole: number): number => (whole > 0 ? (100 * part) / whole : 0);
  const loadOf = (now: CoreTimes, before: CoreTimes): number => share(now.busy - before.busy, now.all - before.all);
  let worstLag = 0;
  let enabled = true;
  let askingDisk = false;
  let diskFailure: string | undefined;

  async function reportDisk(): Promise<void> {
    askingDisk = true;
    try {
      const { totalBytes, freeBytes } = await disk.space('.');
      tlm.NON_VOLATILE_TOTAL(inKibibytes(totalBytes));
      tlm.NON_VOLATILE_FREE(inKibibytes(freeBytes));
      diskFailure = undefined;
    } catch (error) {
      const reason = reasonOf(error);
      if (reason !== diskFailure) log.DiskUnreadable({ reason });
      diskFailure = reason;
    } finally {
      askingDisk = false;
    }
  }

  // Node's own histogram misses a stall that comes just after it is reset, which is when rate groups run.
  function probeLag(): void {
    const due = clock.now() + LAG_RESOLUTION_MS;
    clock.after(LAG_RESOLUTION_MS, () => {
      worstLag = Math.max(worstLag, clock.now() - due);
      probeLag();
    });
  }

  return {
    start() {
      if (!simulation) probeLag();
    },
    inputs: {
      async run() {
        if (!before || !enabled) return;
        const now = processorTimes();
        tlm.CPU(loadOf(now.machine, before.machine));
        for (const [number, core] of now.cores.slice(0, CORE_CHANNELS.length).entries()) {
          tlm[CORE_CHANNELS[number]!](loadOf(core, before.cores[number] ?? core));
        }
        tlm.PROCESS_CPU(share(now.own - before.own, now.wall - before.wall));
        before = now;
        tlm.MEMORY_TOTAL(inKibibytes(totalmem()));
        tlm.MEMORY_USED(inKibibytes(totalmem() - freemem()));
        tlm.PROCESS_MEMORY(inKibibytes(process.memoryUsage.rss()));
        tlm.EVENT_LOOP_LAG(worstLag);
        worstLag = 0;
        if (!askingDisk) await reportDisk();
      },
    },
    commands: {
      ENABLE({ enable }) {
        enabled = enable === 'ENABLED';
        return 'OK';
      },
    },
  };
});
