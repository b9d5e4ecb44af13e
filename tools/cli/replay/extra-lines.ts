// Lines for the records that a run does not print.

import { toJson } from '../../describe/json-values.js';
import type {
  CommandRecord,
  LinkRecord,
  NodeRecord,
  ParameterRecord,
  ResponseRecord,
} from '../../recording/records.js';
import { jsonLine, labelledLine, type OutputOptions } from '../output/record-lines.js';
import type { RecordedCall } from './calls.js';

type ExtraRecord = RecordedCall | CommandRecord | ResponseRecord | ParameterRecord | NodeRecord | LinkRecord;

function withArguments(name: string, args: unknown): string {
  if (args === undefined) return `${name}  (its arguments were not recorded)`;
  const text = toJson(args);
  return text === '{}' ? name : `${name}  ${text}`;
}

function bodyOf(record: ExtraRecord): string {
  switch (record.kind) {
    case 'call':
      return withArguments(`${record.name}[${record.portNum}]`, record.args);
    case 'command':
      return withArguments(record.name, record.args);
    case 'response':
      return `${record.name}  ${record.status}`;
    case 'parameter':
      return `${record.name} = ${record.value === undefined ? '(no value)' : toJson(record.value)}`;
    case 'node':
      return `${record.node} ${record.state}${record.reason === undefined ? '' : `: ${record.reason}`}`;
    case 'link':
      return `${record.peer} ${record.state === 'restarted' ? 'has' : 'is'} ${record.state}`;
  }
}

export function extraLine(record: ExtraRecord, options: OutputOptions): string {
  return options.json ? jsonLine(record) : labelledLine(record, record.kind, bodyOf(record), options);
}
