// Which connections between nodes carry a command and its response, whether a pattern made them or not.

import { Cmd, CmdResponse, Com } from '../component/standard-ports.js';
import { groupBy } from '../containers/group-by.js';
import type { OpenConnection, OpenEndpoint } from './check/parts.js';

const keyOf = ({ instance, port, index }: OpenEndpoint): string => `${instance.name}.${port.name}[${index!}]`;

/** The key of the input whose commands an output answers, if it answers any. */
function answeredInput({ instance, port, index }: OpenEndpoint): string | undefined {
  const input = port.name === '$cmdResponse' ? '$cmd' : port.matches;
  return input === undefined ? undefined : `${instance.name}.${input}[${index!}]`;
}

function hasType({ from, to }: OpenConnection, ...names: string[]): boolean {
  return from.port.port.name === to.port.port.name && names.includes(from.port.port.name);
}

/** Each pair is a connection that alone brings commands to an input, and the one that takes their responses back. */
export function findCommandExchanges(
  connections: readonly OpenConnection[],
): [commands: OpenConnection, responses: OpenConnection][] {
  const byInput = groupBy(connections, ({ to }) => keyOf(to));
  const exchanges: [OpenConnection, OpenConnection][] = [];
  for (const responses of connections) {
    const { from, to } = responses;
    if (from.instance.node === to.instance.node || !hasType(responses, CmdResponse.name)) continue;
    const [commands, another] = byInput.get(answeredInput(from) ?? '') ?? [];
    if (!commands || another || commands.from.instance.node !== to.instance.node) continue;
    if (hasType(commands, Cmd.name, Com.name)) exchanges.push([commands, responses]);
  }
  return exchanges;
}
