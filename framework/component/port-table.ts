import type { Component } from './definition.js';
import type { PortArraySize } from './port-specs.js';
import { Serial, type Port } from './port.js';
import {
  Cmd,
  CmdReg,
  CmdResponse,
  DpSend,
  Log,
  LogText,
  PrmGet,
  PrmRequest,
  PrmSet,
  PrmValue,
  TimeGet,
  Tlm,
} from './standard-ports.js';

/** Anything a connection can start or end at. */
export interface PortEntry {
  readonly name: string;
  readonly port: Port;
  /** Declared by the component, one of its commands, or implied by its dictionary (the `$` ports). */
  readonly role: 'declared' | 'command' | 'standard';
  readonly size?: PortArraySize;
  readonly required?: boolean;
  readonly matches?: string;
}

interface PortTable {
  readonly inputs: ReadonlyMap<string, PortEntry>;
  readonly outputs: ReadonlyMap<string, PortEntry>;
}

/** The serial port array over which the replies to requests travel between nodes. */
export const REPLY_PORT = '$reply';

const tables = new WeakMap<Component['definition'], PortTable>();

/** Every input and output of a component, by name. */
export function portsOf({ definition }: Component): PortTable {
  let table = tables.get(definition);
  if (!table) {
    table = buildTable(definition);
    tables.set(definition, table);
  }
  return table;
}

function buildTable({ spec, dictionary }: Component['definition']): PortTable {
  const inputs = new Map<string, PortEntry>();
  const outputs = new Map<string, PortEntry>();
  for (const [name, { port, options }] of Object.entries(spec.inputs ?? {})) {
    inputs.set(name, { name, port, role: 'declared', size: options.size });
  }
  for (const [name, { port, options }] of Object.entries(spec.outputs ?? {})) {
    const { size, matches, optional } = options;
    outputs.set(name, { name, port, role: 'declared', size, matches, required: optional !== true });
  }
  for (const [name, { args }] of Object.entries(dictionary.commands)) {
    inputs.set(name, { name, port: { name, args, returns: undefined }, role: 'command' });
  }

  const imply = (members: object, side: Map<string, PortEntry>, ports: Record<string, Port>): void => {
    if (Object.keys(members).length === 0) return;
    for (const [name, port] of Object.entries(ports)) side.set(name, { name, port, role: 'standard' });
  };
  imply(dictionary.commands, inputs, { $cmd: Cmd });
  imply(dictionary.commands, outputs, { $cmdReg: CmdReg, $cmdResponse: CmdResponse });
  imply(dictionary.events, outputs, { $log: Log, $logText: LogText, $time: TimeGet });
  imply(dictionary.telemetry, outputs, { $tlm: Tlm, $time: TimeGet });
  imply(dictionary.parameters, outputs, { $prmGet: PrmGet, $prmSet: PrmSet, $prmRequest: PrmRequest });
  imply(dictionary.parameters, inputs, { $prmValue: PrmValue });
  imply(dictionary.containers, outputs, { $productSend: DpSend, $time: TimeGet });
  // A reply from another node comes on a connection of its own, for which splitting gives these arrays an index.
  const replies: PortEntry = { name: REPLY_PORT, port: Serial, role: 'standard', size: 0 };
  if (Object.values(spec.inputs ?? {}).some(({ port }) => port.request)) outputs.set(REPLY_PORT, { ...replies });
  if (Object.values(spec.outputs ?? {}).some(({ port }) => port.request)) inputs.set(REPLY_PORT, { ...replies });
  return { inputs, outputs };
}
