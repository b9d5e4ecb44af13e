// A ComLogger's file: packets one after another, each after its length as a U16 unless the logger was told to leave it out.

import { descriptorOf } from '../../../components/common/packets.js';
import type { Dictionary } from '../../../framework/dictionary/dictionary.js';
import { PacketDecoder } from '../../../framework/dictionary/packet-decoder.js';
import type { EventRecord, TelemetryRecord } from '../../../framework/index.js';
import { FileWindow, type FileProblem } from './file-window.js';
import { LENGTH_BYTES, PacketBounds, lengthAt } from './packet-bounds.js';

/** Two of the largest packets, with their lengths. */
const LOOK_AHEAD_BYTES = 2 * (LENGTH_BYTES + 0xffff);
/** F´'s own descriptors, and a project's, are at most this: each is also an APID. */
const LAST_DESCRIPTOR = 0x7ff;

/** A packet that holds neither an event nor telemetry, such as a command or a part of a file. */
interface OtherPacket {
  readonly kind: 'packet';
  readonly descriptor: number;
  /** All of it, descriptor first. */
  readonly bytes: Uint8Array;
}

/** One thing that a ComLogger's file holds. */
export type ComLogItem = EventRecord | TelemetryRecord | OtherPacket | FileProblem;

/**
 * Decodes a file that `Svc.ComLogger` wrote, in tprime or in C++. A damaged part becomes one problem, and decoding goes on
 * at the next packet that can be recognised. It throws only if the file cannot be read.
 */
export async function* readComLog(dictionary: Dictionary, file: string): AsyncGenerator<ComLogItem> {
  const window = await FileWindow.open(file);
  try {
    await window.fill(LOOK_AHEAD_BYTES);
    const log = new LogReader(dictionary, window);
    while (window.bytes.length > 0) {
      for (const item of log.takePacket() ?? [await log.skipDamage()]) yield item;
      if (window.lacks(LOOK_AHEAD_BYTES)) await window.fill(LOOK_AHEAD_BYTES);
    }
  } finally {
    await window.close();
  }
}

class LogReader {
  readonly #window: FileWindow;
  readonly #wire: Dictionary['wire'];
  readonly #bounds: PacketBounds;
  readonly #decoder: PacketDecoder;
  /** 0 in a file without lengths. */
  readonly #lengthBytes: number;
  #items: ComLogItem[] = [];

  constructor(dictionary: Dictionary, window: FileWindow) {
    this.#window = window;
    this.#wire = dictionary.wire;
    this.#bounds = new PacketBounds(dictionary);
    this.#decoder = new PacketDecoder(dictionary, {
      node: dictionary.name,
      event: (record) => this.#items.push(record),
      telemetry: (record) => this.#items.push(record),
      problem: ({ message }) => this.#items.push({ kind: 'problem', offset: window.offset, message }),
    });
    this.#lengthBytes = this.#bounds.hasLengths(window.bytes) ? LENGTH_BYTES : 0;
  }

  /** Takes the next packet and gives what it holds. Undefined if the next bytes are no packet. */
  takePacket(): ComLogItem[] | undefined {
    const { bytes } = this.#window;
    const size = this.#lengthBytes === 0 ? this.#bounds.sizeOf(bytes) : this.#storedSize(bytes);
    if (size === undefined) return undefined;
    const end = this.#lengthBytes + size;
    if (end > bytes.length) return undefined;

    const packet = bytes.subarray(this.#lengthBytes, end);
    this.#items = [];
    if (!this.#decoder.decode(packet)) {
      this.#items.push({ kind: 'packet', descriptor: descriptorOf(this.#wire, packet)!, bytes: packet.slice() });
    }
    const isWhole = this.#items.every(({ kind }) => kind === 'event' || kind === 'telemetry');
    if (!isWhole && this.#lengthBytes > 0 && !this.#isLengthSound(bytes, end)) return undefined;
    this.#window.skip(end);
    return this.#items;
  }

  /** Moves on to the next event or telemetry that the dictionary knows, or else to the end. */
  async skipDamage(): Promise<FileProblem> {
    const window = this.#window;
    const { offset } = window;
    do {
      window.skip(1);
      if (window.lacks(LOOK_AHEAD_BYTES)) await window.fill(LOOK_AHEAD_BYTES);
    } while (window.bytes.length > 0 && !this.#startsPacket(window.bytes));

    const count = window.offset - offset;
    const message =
      window.bytes.length > 0
        ? `${count} byte(s) are skipped, since they are damaged or do not fit the dictionary.`
        : `The last ${count} byte(s) are skipped, since they are cut short, are damaged or do not fit the dictionary.`;
    return { kind: 'problem', offset, message };
  }

  #startsPacket(bytes: Uint8Array): boolean {
    if (this.#lengthBytes === 0) return this.#bounds.startsKnownPacket(bytes, 0);
    return this.#bounds.startsStoredPacket(bytes, 0);
  }

  /** For a packet whose contents do not confirm its length. A damaged length leads to no packet, or reaches over some. */
  #isLengthSound(bytes: Uint8Array, end: number): boolean {
    if (end < bytes.length && this.#storedSize(bytes.subarray(end)) === undefined) return false;
    // A part of a file can hold anything, also a part of a log.
    if (this.#items[0]?.kind === 'packet') return true;
    for (let at = 1; at < end; at++) if (this.#bounds.startsStoredPacket(bytes, at)) return false;
    return true;
  }

  /** The length that `bytes` start with, if a descriptor follows it. */
  #storedSize(bytes: Uint8Array): number | undefined {
    if (bytes.length < LENGTH_BYTES) return undefined;
    const size = lengthAt(bytes, 0);
    const descriptor = descriptorOf(this.#wire, bytes.subarray(LENGTH_BYTES, LENGTH_BYTES + size));
    return descriptor !== undefined && descriptor <= LAST_DESCRIPTOR ? size : undefined;
  }
}
