import { mapMembers, type ComponentSpec } from '../../../framework/component/spec.js';
import type { CommandStatus, EventRecord, LogRecord } from '../../../framework/index.js';
import type { Topology } from '../../../framework/topology/model.js';
import type { Feed } from '../../launch/feed.js';
import { append } from '../history.js';
import { SentProducts, type SentProduct } from '../sent-products.js';
import { UNIT } from './counterpart.js';

/** Undefined for a member of another instance, such as the runtime. */
function ownName(name: string): string | undefined {
  return name.startsWith(`${UNIT}.`) ? name.slice(UNIT.length + 1) : undefined;
}

/** What the component under test has reported. Make it before the node starts. */
export class ComponentHistories {
  readonly log: EventRecord[] = [];
  readonly logLines: LogRecord[] = [];
  readonly responses: { readonly command: string; readonly status: CommandStatus }[] = [];
  /** These three are by the member's own name. */
  readonly events: Record<string, unknown[]>;
  readonly tlm: Record<string, unknown[]>;
  readonly products: Record<string, SentProduct[]>;

  constructor(spec: ComponentSpec, topology: Topology, feed: Feed) {
    const sent = new SentProducts(topology, feed);
    this.events = mapMembers(spec.events, (): unknown[] => []);
    this.tlm = mapMembers(spec.telemetry, (): unknown[] => []);
    this.products = mapMembers(spec.containers, (_, name) => sent.of(`${UNIT}.${name}`));

    feed.on('log', (line) => append(this.logLines, line));
    feed.on('telemetry', ({ name, value }) => {
      const own = ownName(name);
      if (own) append(this.tlm[own]!, value);
    });
    feed.on('event', (event) => {
      const own = ownName(event.name);
      append(this.log, event);
      if (own) append(this.events[own]!, event.args);
    });
  }

  /** Empties each list in place, since a test may hold it. */
  clear(): void {
    const ofMembers = [this.events, this.tlm, this.products].flatMap((group) => Object.values(group));
    for (const history of [this.log, this.logLines, this.responses, ...ofMembers]) history.length = 0;
  }
}
