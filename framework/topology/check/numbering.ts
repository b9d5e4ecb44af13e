import { LIMITS } from '../../../config/limits.js';
import { portsOf, type PortEntry } from '../../component/port-table.js';
import { groupBy } from '../../containers/group-by.js';
import { formatPosition, type Faults } from '../fault.js';
import { portName, type OpenConnection, type OpenEndpoint, type OpenInstance } from './parts.js';

/** A connection, seen from one of its ends. */
interface End {
  readonly connection: OpenConnection;
  readonly near: OpenEndpoint;
  readonly far: OpenEndpoint;
}

/** The indices of one port of one instance. */
class Indices {
  readonly taken = new Map<number, End>();
  readonly name: string;
  readonly #limit: number;
  #lowestFree = 0;

  constructor(
    instance: OpenInstance,
    readonly port: PortEntry,
    readonly ends: readonly End[],
    private readonly isOutput: boolean,
    private readonly faults: Faults,
  ) {
    this.name = portName({ instance, port });
    this.#limit = port.size === undefined ? 1 : (instance.sizes.get(port) ?? LIMITS.portArraySize);
    for (const end of ends) {
      // Any number of outputs can call an input that is not an array.
      const index = end.near.index ?? (port.size === undefined ? 0 : undefined);
      if (index !== undefined) this.assign(end, index);
    }
  }

  refuse({ connection, near }: End, message: string): void {
    this.faults.add(connection.field.position(near.text), message);
  }

  assign(end: End, index: number): void {
    const chosen = end.near.index !== undefined;
    const earlier = this.taken.get(index);
    end.near.index = index;
    if (index >= this.#limit) {
      const room = this.port.size === undefined ? 'it is not an array' : `its size is ${this.#limit}`;
      const problem = chosen
        ? `${this.name}[${index}] does not exist`
        : `${this.name} has no index left for ${portName(end.far)}`;
      const advice = chosen || this.isOutput ? '' : ' Write an index to share one.';
      this.refuse(end, `${problem}: ${room}.${advice}`);
    } else if (earlier && this.isOutput) {
      const where = formatPosition(earlier.connection.field.position());
      this.refuse(
        end,
        `${this.name}[${index}] is already connected to ${portName(earlier.far)} (${where}). ` +
          'An output has one target; declare it with a size to reach several.',
      );
    } else {
      this.taken.set(index, end);
    }
  }

  /** The lowest index that is free here, and in `partner` too. */
  nextFree(partner?: Indices): number {
    while (this.taken.has(this.#lowestFree) || partner?.taken.has(this.#lowestFree)) this.#lowestFree++;
    return this.#lowestFree;
  }

  numberTheRest(): void {
    this.#lowestFree = 0;
    for (const end of this.ends) if (end.near.index === undefined) this.assign(end, this.nextFree());
  }

  get used(): number {
    return [...this.taken.keys()].reduce((count, index) => Math.max(count, index + 1), 0);
  }
}

/** Gives every endpoint an index and every `auto` array a size, and reports needed outputs left unconnected. */
export function numberPorts(
  instances: readonly OpenInstance[],
  connections: readonly OpenConnection[],
  reportUnconnected: boolean,
  faults: Faults,
): void {
  const ends = connections.flatMap((connection): End[] => [
    { connection, near: connection.from, far: connection.to },
    { connection, near: connection.to, far: connection.from },
  ]);
  const endsByInstance = groupBy(ends, ({ near }) => near.instance);

  for (const instance of instances) {
    const byPort = groupBy(endsByInstance.get(instance) ?? [], ({ near }) => near.port);
    const table = portsOf(instance.component);
    const open = (side: ReadonlyMap<string, PortEntry>): Indices[] =>
      [...side.values()]
        .filter((port) => port.role === 'declared' || byPort.has(port))
        .map((port) => new Indices(instance, port, byPort.get(port) ?? [], side === table.outputs, faults));
    const inputs = open(table.inputs);
    const outputs = open(table.outputs);

    const partners = new Map<Indices, Indices>();
    for (const output of outputs) {
      const input = inputs.find(({ port }) => port.name === output.port.matches);
      if (!input) continue;
      partners.set(output, input).set(input, output);
      numberMatched(output, input, instance.excused.has(output.port));
    }
    for (const indices of [...inputs, ...outputs]) indices.numberTheRest();
    for (const indices of [...inputs, ...outputs]) {
      if (indices.port.size !== 'auto') continue;
      const least = indices.port.required ? 1 : 0;
      instance.sizes.set(indices.port, Math.max(indices.used, partners.get(indices)?.used ?? 0, least));
    }
    if (reportUnconnected) for (const output of outputs) checkConnected(instance, output, faults);
  }
}

/** Gives each peer the same index on both ports. A connection with its own index needs no partner. */
function numberMatched(output: Indices, input: Indices, excused: boolean): void {
  const calls = groupBy(output.ends, ({ far }) => far.instance);
  const answers = groupBy(input.ends, ({ far }) => far.instance);
  const open: [End, End][] = [];
  for (const peer of new Set([...calls.keys(), ...answers.keys()])) {
    const sent = calls.get(peer) ?? [];
    const received = answers.get(peer) ?? [];
    for (let i = 0; i < Math.max(sent.length, received.length); i++) {
      const call = sent[i];
      const answer = received[i];
      const callIndex = call?.near.index;
      const answerIndex = answer?.near.index;
      if (!call || !answer) {
        if ((callIndex ?? answerIndex) !== undefined || excused || peer.excused.size > 0) continue;
        const [has, lacks] = call ? [output, input] : [input, output];
        has.refuse(
          (call ?? answer)!,
          `${has.name} is matched with ${lacks.name}, but ${peer.name} connects only to the first. ` +
            'Connect both, or write an index.',
        );
      } else if (callIndex === undefined && answerIndex === undefined) open.push([call, answer]);
      else if (callIndex === undefined) output.assign(call, answerIndex!);
      else if (answerIndex === undefined) input.assign(answer, callIndex);
      else if (!received.some(({ near }) => near.index === callIndex)) {
        input.refuse(
          answer,
          `${output.name} is matched with ${input.name}, but ${peer.name} has the indices ${callIndex} and ${answerIndex}.`,
        );
      }
    }
  }
  for (const [call, answer] of open) {
    const index = output.nextFree(input);
    output.assign(call, index);
    input.assign(answer, index);
  }
}

function checkConnected(instance: OpenInstance, { port, name, taken, ends }: Indices, faults: Faults): void {
  const someRefused = ends.length > taken.size;
  if (!port.required || someRefused || instance.excused.has(port) || !instance.field) return;
  const size = port.size === undefined ? 1 : (instance.sizes.get(port) ?? 0);
  const missing = size - taken.size;
  if (missing <= 0) return;
  const shown: string[] = [];
  for (let index = 0; shown.length < Math.min(missing, 4); index++) {
    if (!taken.has(index)) shown.push(`${name}[${index}]`);
  }
  const more = missing > shown.length ? ` and ${missing - shown.length} more` : '';
  faults.add(
    instance.field.keyPosition(),
    `${shown.join(', ')}${more} (${port.port.name}) ${missing === 1 ? 'is' : 'are'} not connected. ` +
      'Add a connection, or declare the output with { optional: true }.',
  );
}
