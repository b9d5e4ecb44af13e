import { compileFormat } from '../../../framework/format/format.js';
import type { TelemetryRecord } from '../../../framework/index.js';
import type { TextOutput } from '../../../framework/io/index.js';
import type { ShownChannel } from '../../launch/channel-display.js';
import { telemetryLine, type OutputOptions } from './record-lines.js';

export const TELEMETRY_PERIOD_MS = 1000;

/** Telemetry for people: each `print` shows the latest value of each channel, if that has changed. */
export class LatestValues {
  readonly #channels = new Map<string, { format: (values: unknown[]) => string; shown?: string }>();
  readonly #latest = new Map<string, TelemetryRecord>();

  constructor(
    channels: Iterable<readonly [name: string, ShownChannel]>,
    private readonly output: TextOutput,
    private readonly options: OutputOptions,
  ) {
    for (const [name, { format = '{}', type }] of channels)
      this.#channels.set(name, { format: compileFormat(format, [type]) });
  }

  add(record: TelemetryRecord): void {
    this.#latest.set(record.name, record);
  }

  print(): void {
    for (const record of this.#latest.values()) {
      const channel = this.#channels.get(record.name);
      const text = channel?.format([record.value]);
      if (!channel || text === undefined || text === channel.shown) continue;
      channel.shown = text;
      this.output.write(telemetryLine(record, text, this.options));
    }
    this.#latest.clear();
  }
}
