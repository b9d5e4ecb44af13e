import type { Component } from '../../component/definition.js';
import { portsOf, type PortEntry } from '../../component/port-table.js';
import { isSerial, signatureOfPort } from '../../component/port.js';
import { resolveName, type Entry, type Scope } from '../draft.js';
import type { Field } from '../input/field.js';
import { validate } from '../input/validate.js';
import { SCHEMA } from '../schema.js';
import { leaveOutIfAdded } from './added-ports.js';
import { portName, type Checking, type OpenConnection, type OpenEndpoint, type OpenInstance } from './parts.js';

interface WrittenEndpoint {
  readonly text: string;
  readonly instance: string;
  readonly port: string;
  readonly index: number | undefined;
}

export function parseEndpoint(written: string): WrittenEndpoint | undefined {
  const text = written.trim();
  const [, instance, port, index] = /^([^\s[\]]+)\.([^\s.[\]]+)(?:\[(\d+)\])?$/.exec(text) ?? [];
  if (instance === undefined || port === undefined) return undefined;
  return { text, instance, port, index: index === undefined ? undefined : Number(index) };
}

/** The instance that a name means, or undefined once the fault is reported. */
export function findInstance(
  { draft, faults, instances }: Checking,
  scope: Scope,
  name: string,
  field: Field,
  text = name,
): OpenInstance | undefined {
  const full = resolveName(draft, scope, name);
  if (full === undefined && !draft.incomplete) {
    faults.add(field.position(text), `There is no instance "${name}".${faults.hint(name, draft.instances)}`);
  }
  return full === undefined ? undefined : instances.get(full);
}

export function resolveConnections(checking: Checking, builtIns: readonly Component[]): OpenConnection[] {
  return checking.draft.connections.flatMap((entry) => resolveConnection(checking, entry, builtIns) ?? []);
}

function resolveConnection(
  checking: Checking,
  entry: Entry,
  builtIns: readonly Component[],
): OpenConnection | undefined {
  const { field } = entry;
  const { faults } = checking;
  const text = validate(SCHEMA.text, field.cleaned(), 'connection', faults, null).data;
  if (text === undefined) return undefined;
  // FPP allows either mark after a connection.
  const ends = text.replace(/[;,]$/, '').split('->').map(parseEndpoint);
  const [source, target] = ends;
  if (ends.length !== 2 || !source || !target) {
    const advice =
      ends.length > 2 ? 'Give each one its own item in the list.' : 'Write it as instance.output -> instance.input.';
    faults.add(field.position(), `"${text}" is not a connection. ${advice}`);
    excuse(checking, entry.scope, parseEndpoint(/^[\w.$]*/.exec(text)![0]));
    return undefined;
  }

  if (leaveOutIfAdded(checking, entry.scope, [source, target], builtIns)) return undefined;
  const from = resolveEndpoint(checking, entry, source, 'outputs');
  const to = resolveEndpoint(checking, entry, target, 'inputs');
  const mismatch = from && to && describeMismatch(from, to);
  if (mismatch) faults.add(field.position(target.text), mismatch + compatibleHint(from, to));
  if (from && to && !mismatch) return { from, to, field, ordersStart: true };
  excuse(checking, entry.scope, source);
  if (!from) excuse(checking, entry.scope, target);
  return undefined;
}

/** Marks the output that a faulty connection most likely meant. */
function excuse({ draft, faults, instances }: Checking, scope: Scope, written: WrittenEndpoint | undefined): void {
  if (!written) return;
  const name = resolveName(draft, scope, written.instance) ?? faults.closest(written.instance, instances.keys());
  const instance = instances.get(name ?? '');
  if (!instance) return;
  const { outputs } = portsOf(instance.component);
  const port = outputs.get(written.port) ?? outputs.get(faults.closest(written.port, outputs.keys()) ?? '');
  if (port) instance.excused.add(port);
}

function resolveEndpoint(
  checking: Checking,
  { field, scope }: Entry,
  { text, index, ...names }: WrittenEndpoint,
  side: 'inputs' | 'outputs',
): OpenEndpoint | undefined {
  const instance = findInstance(checking, scope, names.instance, field, text);
  if (!instance) return undefined;
  const table = portsOf(instance.component);
  const port = table[side].get(names.port);
  if (port) return { instance, port, index, text };

  const [wanted, other] = side === 'inputs' ? ['input', table.outputs] : ['output', table.inputs];
  const candidates = [...table[side].keys()].filter((name) => name.startsWith('$') === names.port.startsWith('$'));
  const message = other.has(names.port)
    ? `${instance.name}.${names.port} is not an ${wanted}. A connection goes from an output to an input.`
    : `${instance.name} (${instance.component.definition.spec.name}) has no ${wanted} "${names.port}".` +
      checking.faults.hint(names.port, candidates);
  checking.faults.add(field.position(text), message);
  return undefined;
}

function compatible(output: PortEntry, input: PortEntry): boolean {
  if (output.port === input.port) return true;
  if (isSerial(output.port) || isSerial(input.port)) {
    return [output, input].every(({ port }) => !port.returns && !port.request);
  }
  // A command has no port type of its own: any output with the same arguments can call it.
  const namesFit = input.role === 'command' || output.port.name === input.port.name;
  return namesFit && signatureOfPort(output.port) === signatureOfPort(input.port);
}

function describeMismatch(from: OpenEndpoint, to: OpenEndpoint): string | undefined {
  if (compatible(from.port, to.port)) return undefined;
  const output = from.port;
  const input = to.port;
  if (isSerial(output.port) || isSerial(input.port)) {
    const why =
      (output.port.request ?? input.port.request)
        ? 'a request cannot connect to a serial port, which has no way to carry its answer'
        : 'a port that returns a value cannot connect to a serial port';
    return `${portName(from)} -> ${portName(to)}: ${why}.`;
  }
  const describe = (entry: PortEntry): string =>
    `${entry.role === 'command' ? 'a command taking' : entry.port.name} ${signatureOfPort(entry.port)}`;
  return `Type mismatch: ${portName(from)} is ${describe(output)}, but ${portName(to)} is ${describe(input)}.`;
}

function compatibleHint(from: OpenEndpoint, { instance }: OpenEndpoint): string {
  const fitting = [...portsOf(instance.component).inputs.values()].find((port) => compatible(from.port, port));
  return fitting ? ` Did you mean "${instance.name}.${fitting.name}"?` : '';
}
