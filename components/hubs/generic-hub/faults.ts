import { reportChanges } from '../../common/telemetry-period.js';
import type { FaultKind } from '../../common/transport-fault.js';
import type { HubContext } from './definition.js';

/** Reports a hub's faults: as an event, on its `fault` output, and in a count. */
export class HubFaults {
  readonly reportCount: () => void;
  #count = 0;
  #reporting = false;

  constructor(private readonly context: HubContext) {
    const { clock, config, tlm } = context;
    this.reportCount = reportChanges(
      clock,
      config.telemetryMs,
      () => this.#count,
      () => tlm.Faults(this.#count >>> 0),
    );
  }

  report(kind: FaultKind, detail: string): void {
    this.#count++;
    // The report may itself travel through this hub, and fail there.
    if (this.#reporting) return;
    this.#reporting = true;
    try {
      this.context.log.Fault({ kind, detail });
      this.context.out.fault({ kind, detail: detail.slice(0, 160) });
    } finally {
      this.#reporting = false;
    }
  }

  /** A fault that cost a message. */
  drop(port: string, kind: FaultKind, reason: string, detail: string): void {
    this.context.reportDrop({ port, unit: 'message', reason, detail });
    this.report(kind, `${reason}: ${detail}`);
  }

  noBuffer(port: string, payloadBytes: number): void {
    this.drop(port, 'NO_ROOM', 'the pool has no buffer for it', `${payloadBytes} bytes`);
  }
}
