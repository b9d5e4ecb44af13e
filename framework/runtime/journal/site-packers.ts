import type { WireProfile } from '../../../config/wire-profiles.js';
import { NO_PAYLOAD, type Payload } from './entries.js';
import { LEFT_OUT, Packer, packPlain, packUnlessSecret } from './packer.js';
import type { Site } from './sites.js';

/** The sites whose values come from outside the topology, and so may hold secrets. */
const OUTSIDE_SITES = ['contain', 'disk.readFile', 'file.read'];

/** How one site's values become payloads. A replay packs today's values in the same way, to compare them. */
export class SitePackers {
  readonly args: Packer;
  readonly result: Packer;
  readonly #isOutside: boolean;

  constructor(
    readonly site: Site,
    wire: WireProfile,
  ) {
    const isHandler = site.role === 'handler';
    this.args = new Packer(site.args, wire, isHandler ? 'received' : 'sent');
    this.result = new Packer(site.result, wire, isHandler ? 'sent' : 'received');
    this.#isOutside = OUTSIDE_SITES.includes(site.name);
  }

  packArgs(args: unknown): Payload {
    return this.site.isLeftOut && args !== undefined ? LEFT_OUT : this.args.pack(args);
  }

  /** What a callback is called with. */
  packFired(args: unknown): Payload {
    return this.#isOutside ? packUnlessSecret(args) : packPlain(args);
  }

  packResult(value: unknown, args?: unknown): Payload {
    const { role, result, lends, isLeftOut } = this.site;
    if (value === undefined || (role !== 'call' && !result)) return NO_PAYLOAD;
    if (isLeftOut) return LEFT_OUT;
    if (this.#isOutside) return packUnlessSecret(value);
    return this.result.pack(lends ? { value, args } : value);
  }
}
