import { z } from 'zod';
import {
  Ping,
  Sched,
  U32,
  channel,
  command,
  defineComponent,
  event,
  input,
  output,
  string,
  type Output,
} from '../../../framework/index.js';
import { RUN_LEVEL } from '../../common/run-levels.js';
import { throttle } from '../../common/throttle.js';
import { counterOn } from '../counter.js';
import { Enabled } from './enabled.js';

const entry = string(40);
const cycles = z.int().min(0).max(0xffff_ffff);
const limits = z.object({ warnCycles: cycles.min(1).optional(), fatalCycles: cycles.optional() });

/** An instance that is pinged. */
interface Pinged {
  /** Its name, as events call it. */
  readonly entry: string;
  readonly ping: Output<{ key: number }>;
  /** The cycles without an answer before the warning, and before the FATAL event. A `fatal` of 0 means never. */
  warn: number;
  fatal: number;
  enabled: boolean;
  /** The key of the latest ping. */
  key: number;
  /** The cycles since the ping that is unanswered. */
  waited: number;
  warned: boolean;
  /** Whether a wrong key is a fault. Until its first right answer, another node may be answering an earlier life of this one. */
  trusted: boolean;
}

export const Health = defineComponent({
  name: 'Svc.Health',
  description: 'Pings components on each tick, and warns of those that do not answer.',
  kind: 'passive',
  runLevel: RUN_LEVEL.source,
  config: z.object({
    warnCycles: cycles.min(1).default(3),
    fatalCycles: cycles.default(10),
    // 0 is never: that another process is away is seldom a reason for this one to stop.
    remoteFatalCycles: cycles.default(0),
    entries: z.record(z.string(), limits).default({}),
  }),
  inputs: {
    Run: input.sync(Sched, { afterStop: true }),
    PingReturn: input.sync(Ping, { size: 'auto', afterStop: true }),
  },
  outputs: {
    PingSend: output(Ping, { size: 'auto', optional: true, matches: 'PingReturn' }),
    WdogStroke: output(Sched, { optional: true }),
  },
  commands: {
    HLTH_ENABLE: command({ enable: Enabled }),
    HLTH_PING_ENABLE: command({ entry, enable: Enabled }),
    HLTH_CHNG_PING: command({ entry, warningValue: U32, fatalValue: U32 }),
  },
  events: {
    HLTH_PING_WARN: event('WARNING_HI', '{} is late in answering', { entry }),
    HLTH_PING_LATE: event('FATAL', '{} has not answered', { entry }),
    HLTH_PING_WRONG_KEY: event(
      'WARNING_HI',
      '{} answered with the wrong key 0x{x}',
      { entry, badKey: U32 },
      { throttle },
    ),
    HLTH_CHECK_ENABLE: event('ACTIVITY_HI', 'Health checking is {}', { enabled: Enabled }),
    HLTH_CHECK_PING: event('ACTIVITY_HI', 'Health checking is {} for {}', { enabled: Enabled, entry }),
    HLTH_CHECK_LOOKUP_ERROR: event('WARNING_LO', 'No instance {} is pinged', { entry }),
    HLTH_PING_UPDATED: event('ACTIVITY_HI', '{} now warns after {} and is fatal after {} cycle(s)', {
      entry,
      warn: U32,
      fatal: U32,
    }),
    HLTH_PING_INVALID_VALUES: event('WARNING_HI', '{} cannot warn after {} and be fatal after {} cycle(s)', {
      entry,
      warn: U32,
      fatal: U32,
    }),
    HLTH_PING_RECOVERED: event('ACTIVITY_HI', '{} answers again', { entry }),
  },
  telemetry: { PingLateWarnings: channel(U32) },
}).implement(({ config, node, topology, out, log, tlm, clock, stopping, debugging }) => {
  const instances = new Map(topology.instances.map((instance) => [instance.name, instance]));
  const entries = out.PingSend.map((ping): Pinged => {
    const name = ping.target ?? '';
    const own = config.entries[name];
    const instance = instances.get(name);
    const usualFatal = instance?.node === node ? config.fatalCycles : config.remoteFatalCycles;
    // A service that is late is waiting for its disk or its node, and neither may stop the deployment unasked.
    const fatal = own?.fatalCycles ?? (instance?.advisoryPing ? 0 : usualFatal);
    return {
      entry: name,
      ping,
      warn: own?.warnCycles ?? config.warnCycles,
      fatal,
      enabled: ping.connected,
      key: 0,
      waited: 0,
      warned: false,
      trusted: (instance?.node ?? node) === node,
    };
  });
  const unknown = Object.keys(config.entries).find((name) => !entries.some((known) => known.entry === name));
  if (unknown !== undefined) throw new Error(`config.entries names ${unknown}, which it does not ping`);
  const countWarning = counterOn(tlm.PingLateWarnings);
  let enabled = true;
  /** False from a tick until the event loop has turned, before which nobody can have answered its pings. */
  let othersHadATurn = true;

  function check(pinged: Pinged): void {
    const cyclesLate = pinged.waited;
    pinged.waited++;
    if (cyclesLate === 0) pinged.key = (pinged.key + 1) >>> 0;
    if (cyclesLate >= pinged.warn && !pinged.warned) {
      pinged.warned = true;
      log.HLTH_PING_WARN(pinged);
      countWarning();
    }
    if (pinged.fatal > 0 && cyclesLate >= pinged.fatal) log.HLTH_PING_LATE(pinged);
    // Sent again each cycle, since a node that restarted has lost the first.
    if (pinged.ping.writable) pinged.ping({ key: pinged.key });
  }

  function find(name: string): Pinged | undefined {
    const connected = entries.filter(({ ping }) => ping.connected);
    // F´ names its entries with an underscore for each dot.
    const found =
      connected.find(({ entry }) => entry === name) ??
      connected.find(({ entry }) => entry.replaceAll('.', '_') === name);
    if (!found) log.HLTH_CHECK_LOOKUP_ERROR({ entry: name });
    return found;
  }

  return {
    inputs: {
      Run(tick) {
        if (stopping.aborted) return;
        const checked = entries.filter((pinged) => enabled && !debugging && pinged.enabled);
        if (othersHadATurn) {
          checked.forEach(check);
          othersHadATurn = false;
          clock.defer(() => (othersHadATurn = true));
        }
        if (checked.every(({ fatal, waited }) => fatal === 0 || waited <= fatal)) out.WdogStroke(tick);
      },
      PingReturn({ key }, port) {
        const pinged = entries[port]!;
        // An earlier key is the answer to a ping that was repeated.
        if (pinged.trusted && (key > pinged.key || key === 0)) log.HLTH_PING_WRONG_KEY({ ...pinged, badKey: key });
        if (key !== pinged.key) return;
        pinged.trusted = true;
        if (pinged.warned) log.HLTH_PING_RECOVERED(pinged);
        pinged.waited = 0;
        pinged.warned = false;
      },
    },
    commands: {
      HLTH_ENABLE({ enable }) {
        enabled = enable === 'ENABLED';
        for (const pinged of entries) pinged.waited = 0;
        log.HLTH_CHECK_ENABLE({ enabled: enable });
        return 'OK';
      },
      HLTH_PING_ENABLE({ entry, enable }) {
        const pinged = find(entry);
        if (!pinged) return 'VALIDATION_ERROR';
        pinged.enabled = enable === 'ENABLED';
        pinged.waited = 0;
        log.HLTH_CHECK_PING({ enabled: enable, entry });
        return 'OK';
      },
      HLTH_CHNG_PING({ entry, warningValue: warn, fatalValue: fatal }) {
        const pinged = find(entry);
        if (!pinged) return 'VALIDATION_ERROR';
        const valid = warn > 0 && (fatal === 0 || warn <= fatal);
        if (!valid) {
          log.HLTH_PING_INVALID_VALUES({ entry, warn, fatal });
          return 'VALIDATION_ERROR';
        }
        pinged.warn = warn;
        pinged.fatal = fatal;
        log.HLTH_PING_UPDATED({ entry, warn, fatal });
        return 'OK';
      },
    },
  };
});
