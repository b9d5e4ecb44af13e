import { fitText } from '../../../framework/codec/blobs.js';
import { Deque } from '../../../framework/containers/index.js';
import { seconds, toJson } from '../../describe/json-values.js';
import { lineOf } from '../../launch/sample-builder.js';
import type { Line } from '../../launch/sample.js';
import type { Recorded, RecordedRecord } from '../records.js';
import type { PlayedChannel, PlayedChannels } from './channels.js';

const LINES = 2000;
const COMMANDS = 100;
const GAPS = 32;
const ARGUMENT_BYTES = 500;
/** A node reports about once a second, and a rate is the average of 3 s. */
const REPORTS = 3;

/** Rough sizes in memory, in bytes. */
const SLOT_WEIGHT = 8;
const OBJECT_WEIGHT = 160;

type Of<Kind> = Extract<RecordedRecord, { kind: Kind }>;

/** The kinds of record that a scene is made from. */
export const SCENE_KINDS = [
  'event',
  'log',
  'telemetry',
  'supervision',
  'command',
  'response',
  'node',
  'link',
  'loads',
] as const;

export interface Written {
  readonly at: number;
  readonly value: unknown;
  readonly channel: PlayedChannel;
}

interface PlayedCommand extends Pick<Of<'command'>, 'node' | 'name' | 'id'> {
  /** In seconds. */
  readonly time: number;
  readonly args: string;
  readonly status?: string;
}

export interface PlayedNode {
  /** A node is `silent` from where its file was cut. */
  readonly state: 'running' | 'down' | 'silent';
  readonly peers: ReadonlyMap<string, Of<'link'>['state']>;
  /** Its latest reports of calls and queues, the newest last. */
  readonly reports: readonly (Of<'loads'> & { readonly at: number })[];
}

const NEW_LIFE: PlayedNode = { state: 'running', peers: new Map(), reports: [] };

/**
 * What a console shows at one moment of a recording, whose size does not grow with the records that led there.
 * Nothing in its collections is ever changed, so copies can share it all.
 */
export class Scene {
  readonly values = new Map<string, Written>();
  /** Those that have been heard of. */
  readonly nodes = new Map<string, PlayedNode>();
  readonly lines = new Deque<Line>(LINES, { overwrite: true });
  readonly commands = new Deque<PlayedCommand>(COMMANDS, { overwrite: true });
  /** How many lines there have been, with those that are no longer kept. */
  lineCount = 0;
  /** What the latest gaps said. A read that begins inside a gap names it again. */
  #gaps: readonly string[] = [];

  /** It holds every record up to and including `at`, in microseconds. */
  constructor(
    private readonly channels: PlayedChannels,
    public at: number,
  ) {}

  copy(): Scene {
    const copy = new Scene(this.channels, this.at);
    for (const [name, written] of this.values) copy.values.set(name, written);
    for (const [name, node] of this.nodes) copy.nodes.set(name, node);
    for (const line of this.lines) copy.lines.push(line);
    for (const command of this.commands) copy.commands.push(command);
    copy.lineCount = this.lineCount;
    copy.#gaps = this.#gaps;
    return copy;
  }

  /** Roughly how many bytes of memory it takes, beyond what it shares with an earlier scene. */
  weightOver(earlier: Scene): number {
    let weight = SLOT_WEIGHT * LINES + OBJECT_WEIGHT * (this.values.size + this.commands.size);
    for (const { at, channel } of this.values.values()) if (at > earlier.at) weight += channel.weight;
    const shared = Math.max(0, this.lines.size - (this.lineCount - earlier.lineCount));
    for (const { text } of [...this.lines].slice(shared)) weight += OBJECT_WEIGHT + text.length;
    const sharedCommands = new Set(earlier.commands);
    for (const command of this.commands) if (!sharedCommands.has(command)) weight += command.args.length;
    for (const { reports } of this.nodes.values())
      for (const { calls, loads } of reports) weight += OBJECT_WEIGHT * (calls.length + loads.length);
    return weight;
  }

  add({ at, record, description }: Recorded): void {
    this.at = at;
    switch (record.kind) {
      case 'telemetry': {
        const channel = this.channels.find(record.name, description);
        if (channel) this.values.set(record.name, { at, value: record.value, channel });
        return this.#hear(record.node);
      }
      case 'event':
      case 'log':
        this.#addLine(lineOf(record));
        return this.#hear(record.node);
      case 'supervision':
        this.#addLine(lineOf(record.event));
        if (record.event.severity !== 'ACTIVITY_LO') this.#change(record.node, { state: 'down' });
        return;
      case 'command':
        return this.#addCommand(record);
      case 'response':
        return this.#addResponse(record);
      case 'node':
        return this.#change(record.node, record.state === 'started' ? NEW_LIFE : { state: 'down' });
      case 'link': {
        const peers = new Map(this.nodes.get(record.node)?.peers);
        peers.set(record.peer, record.state);
        return this.#change(record.node, { peers });
      }
      case 'loads': {
        const { reports, peers } = this.nodes.get(record.node) ?? NEW_LIFE;
        // It runs, even if the record of its restart was lost in a gap.
        return this.#change(record.node, {
          state: 'running',
          reports: [...reports, { ...record, at }].slice(-REPORTS),
          peers: new Map([...peers, ...record.peers]),
        });
      }
      case 'gap':
        return this.#addGap(record, at, description.nodes);
      default:
    }
  }

  /**
   * Takes a node to be running once it is heard from, since its start may be in a gap or in a file that has been
   * removed.
   */
  #hear(node: string): void {
    const state = this.nodes.get(node)?.state;
    if (state === undefined || state === 'silent') this.#change(node, { state: 'running' });
  }

  #change(node: string, changes: Partial<PlayedNode>): void {
    this.nodes.set(node, { ...(this.nodes.get(node) ?? NEW_LIFE), ...changes });
  }

  #addLine(line: Line): void {
    this.lines.push(line);
    this.lineCount++;
  }

  #addCommand({ node, name, id, time, args }: Of<'command'>): void {
    this.commands.push({ node, name, id, time: seconds(time), args: fitText(toJson(args), ARGUMENT_BYTES) });
  }

  #addResponse({ node, name, id, status }: Of<'response'>): void {
    const commands = [...this.commands];
    const index = commands.findLastIndex((sent) => sent.id === id && sent.name === name && sent.node === node);
    if (index >= 0) this.commands.set(index, { ...commands[index]!, status: fitText(status, ARGUMENT_BYTES) });
  }

  #addGap({ node, cause, text }: Of<'gap'>, at: number, nodesOfFile: readonly string[]): void {
    if (cause !== 'dropped') {
      if (this.#gaps.includes(text)) return;
      this.#gaps = [...this.#gaps, text].slice(-GAPS);
    }
    this.#addLine({ time: at / 1e6, node, severity: 'WARNING_HI', name: 'recording', text });
    if (cause !== 'cut') return;
    for (const name of node === '' ? nodesOfFile : [node])
      if (this.nodes.get(name)?.state === 'running') this.#change(name, { state: 'silent' });
  }
}
