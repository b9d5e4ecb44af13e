import type { Overrides } from '../../framework/topology/input/overrides.js';
import { settingsOf } from '../describe/configuration.js';
import { toJson } from '../describe/json-values.js';
import { loadToDescribe, printResult } from './describing.js';
import { printWarnings, shorten } from './output/faults.js';
import { asLines } from './output/text.js';

export function config(file: string, options: Overrides & { json?: boolean }): Promise<void> {
  return printResult(async () => {
    const topology = await loadToDescribe(file, options);
    printWarnings(topology.warnings);
    const lines = settingsOf(topology).map((setting) => {
      if (options.json) return toJson(setting);
      const place = setting.file === undefined ? '' : `, ${shorten(setting.file)}:${setting.line ?? 1}`;
      const assignment = `${setting.key} = ${toJson(setting.value)}`;
      return `${assignment.padEnd(48)}  # ${setting.from}${place}`;
    });
    return asLines(lines);
  });
}
