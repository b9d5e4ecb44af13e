import type { Simulation } from '../../../framework/index.js';
import { LOOPBACK, isLoopback, type Address } from '../ip/address.js';
import { failure } from '../sockets/socket.js';
import type { LinkConditions } from './conditions.js';
import { Medium } from './medium.js';

/** A driver in a simulation. A driver's context has these fields. */
export interface Station {
  readonly name: string;
  readonly node: string;
}

export interface Binding<Receiver> {
  readonly station: Station;
  readonly address: Address;
  readonly receiver: Receiver;
}

export const ADDRESS_IN_USE = failure('FAILED_TO_BIND', { code: 'EADDRINUSE' });

const FIRST_FREE_PORT = 49_152;

/** One spelling for all the loopback addresses, and one for those that mean any address. */
function hostKey(host: string): string {
  if (isLoopback(host)) return LOOPBACK;
  return host === '::' ? '0.0.0.0' : host;
}

/** The addresses in use for one kind of transport. */
class AddressSpace<Receiver> {
  readonly #bindings = new Set<Binding<Receiver>>();
  #nextPort = FIRST_FREE_PORT;

  constructor(private readonly network: SimulatedNetwork) {}

  freePort(): number {
    this.#nextPort = this.#nextPort === 65_535 ? FIRST_FREE_PORT : this.#nextPort + 1;
    return this.#nextPort;
  }

  /** Gives the real address and a way to give it up, or undefined if it is taken. */
  bind(
    station: Station,
    { host, port }: Address,
    receiver: Receiver,
    shared = false,
  ): { address: Address; release: () => void } | undefined {
    const address = { host, port: port === 0 ? this.freePort() : port };
    if (!shared && !this.network.partnerOf(station) && this.#at(address).length > 0) return undefined;
    const binding = { station, address, receiver };
    this.#bindings.add(binding);
    const forget = this.network.whenKilled(station, () => this.#bindings.delete(binding));
    const release = (): void => {
      forget();
      this.#bindings.delete(binding);
    };
    return { address, release };
  }

  /** The ends of a link find each other whatever their addresses, since no proxy or NAT is simulated. */
  reach(from: Station, address: Address): Binding<Receiver>[] {
    const partner = this.network.partnerOf(from);
    return partner === undefined
      ? this.#at(address)
      : [...this.#bindings].filter(({ station }) => station.name === partner);
  }

  #at({ host, port }: Address): Binding<Receiver>[] {
    const hosts = [hostKey(host), '0.0.0.0'];
    return [...this.#bindings].filter(({ address }) => address.port === port && hosts.includes(hostKey(address.host)));
  }
}

/** What joins the drivers of a simulation, in place of sockets and devices. */
export class SimulatedNetwork {
  readonly #media = new Map<string, Medium>();
  readonly #spaces = new Map<string, AddressSpace<unknown>>();
  readonly #partners = new Map<string, string>();
  readonly #cleanups = new Map<() => unknown, string>();
  /** The conditions of the media that have not been given their own. */
  usualConditions: LinkConditions = {};

  constructor(readonly simulation: Simulation) {}

  between(a: string, b: string): Medium {
    const key = a < b ? `${a} ${b}` : `${b} ${a}`;
    let medium = this.#media.get(key);
    if (!medium) {
      medium = new Medium(this.simulation);
      medium.conditions = this.usualConditions;
      this.#media.set(key, medium);
    }
    return medium;
  }

  space<Receiver>(transport: string): AddressSpace<Receiver> {
    if (!this.#spaces.has(transport)) this.#spaces.set(transport, new AddressSpace(this));
    return this.#spaces.get(transport) as AddressSpace<Receiver>;
  }

  /** Tells it that two drivers are the ends of a link. */
  pair(a: string, b: string): void {
    this.#partners.set(a, b).set(b, a);
  }

  partnerOf({ name }: Station): string | undefined {
    return this.#partners.get(name);
  }

  /** Returns a function that takes the request back. */
  whenKilled({ node }: Station, cleanUp: () => unknown): () => void {
    this.#cleanups.set(cleanUp, node);
    return () => this.#cleanups.delete(cleanUp);
  }

  /** Does what the system does for a process that has died. */
  kill(node: string): void {
    for (const [cleanUp, owner] of this.#cleanups) {
      if (owner !== node) continue;
      this.#cleanups.delete(cleanUp);
      cleanUp();
    }
  }
}
