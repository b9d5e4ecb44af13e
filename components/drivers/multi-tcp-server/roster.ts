import type { PeerSession } from './peer-session.js';

/** Who is in the mesh. A peer has at most two connections, one dialled by each side, and is sent to on the older. */
export class Roster {
  readonly #peers = new Map<number, PeerSession[]>();

  constructor(private readonly onChange: (session: PeerSession, joined: boolean) => void) {}

  get size(): number {
    return this.#peers.size;
  }

  /** Whether a connection like this one already has its id. */
  hasRival({ id, dialled }: PeerSession): boolean {
    return this.#peers.get(id!)?.some((known) => known.dialled === dialled) ?? false;
  }

  has(id: number): boolean {
    return this.#peers.has(id);
  }

  routeTo(id: number): PeerSession | undefined {
    return this.#peers.get(id)?.find(({ connection }) => connection.isOpen);
  }

  routes(): PeerSession[] {
    return [...this.#peers.keys()].flatMap((id) => this.routeTo(id) ?? []);
  }

  add(session: PeerSession): void {
    const others = this.#peers.get(session.id!) ?? [];
    this.#peers.set(session.id!, [...others, session]);
    if (others.length === 0) this.onChange(session, true);
  }

  remove(session: PeerSession): void {
    const known = this.#peers.get(session.id ?? -1);
    if (!known?.includes(session)) return;
    known.splice(known.indexOf(session), 1);
    if (known.length > 0) return;
    this.#peers.delete(session.id!);
    this.onChange(session, false);
  }
}
