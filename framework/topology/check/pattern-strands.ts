// What each pattern is made of: the ports that it joins between its provider and each client.

import { portsOf, type PortEntry } from '../../component/port-table.js';
import type { Port } from '../../component/port.js';
import {
  Cmd,
  CmdReg,
  CmdResponse,
  DpSend,
  Log,
  LogText,
  Ping,
  PrmGet,
  PrmRequest,
  PrmSet,
  PrmValue,
  TimeGet,
  Tlm,
} from '../../component/standard-ports.js';
import type { PatternName } from '../schema.js';
import type { OpenInstance } from './parts.js';

type Side = 'inputs' | 'outputs';

/** One connection between each client and the provider. */
interface Strand {
  readonly port: Port;
  readonly providerSide: Side;
  /** Each client gets an index of its own at the provider, which tells them apart. */
  readonly ownIndex?: boolean;
  /** The provider need not have this port. */
  readonly optional?: boolean;
  /** Only for clients on the provider's node, or only for those on others. */
  readonly only?: 'near' | 'far';
}

export const STRANDS: Readonly<Record<PatternName, readonly Strand[]>> = {
  command: [
    { port: Cmd, providerSide: 'outputs', ownIndex: true },
    { port: CmdReg, providerSide: 'inputs', ownIndex: true, optional: true },
    { port: CmdResponse, providerSide: 'inputs' },
  ],
  event: [{ port: Log, providerSide: 'inputs' }],
  textEvent: [{ port: LogText, providerSide: 'inputs' }],
  telemetry: [{ port: Tlm, providerSide: 'inputs' }],
  param: [
    { port: PrmGet, providerSide: 'inputs', only: 'near' },
    { port: PrmSet, providerSide: 'inputs' },
    { port: PrmRequest, providerSide: 'inputs', ownIndex: true, optional: true, only: 'far' },
    { port: PrmValue, providerSide: 'outputs', ownIndex: true, optional: true, only: 'far' },
  ],
  // A client on another node follows the provider's time through what the links tell of its node.
  time: [{ port: TimeGet, providerSide: 'inputs', only: 'near' }],
  health: [
    { port: Ping, providerSide: 'outputs', ownIndex: true },
    { port: Ping, providerSide: 'inputs', ownIndex: true },
  ],
  product: [{ port: DpSend, providerSide: 'inputs' }],
};

export function portsOfType(instance: OpenInstance, side: Side, port: Port, role: PortEntry['role']): PortEntry[] {
  return [...portsOf(instance.component)[side].values()].filter((p) => p.role === role && p.port.name === port.name);
}
