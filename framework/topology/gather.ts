import { basename, resolve } from 'node:path';
import type { z } from 'zod';
import { LIMITS } from '../../config/limits.js';
import { RUNTIME_INSTANCE } from '../component/runtime-component.js';
import { isPlainObject } from '../types/rules.js';
import type { Draft, InstanceEntry, Origin, Scope } from './draft.js';
import { formatPosition, type Faults } from './fault.js';
import { TopologyFiles } from './files.js';
import type { TopologyHost } from './host.js';
import { scopesOf } from './include-scopes.js';
import { Field } from './input/field.js';
import { settle } from './input/loose-text.js';
import { readOptional, validate } from './input/validate.js';
import { SCHEMA } from './schema.js';

/** What faults give as the file of a topology that was passed as an object. */
const INLINE = 'defineTopology()';

/** Reads a topology and everything it includes. Throws only when a limit ends the reading. */
export async function gather(source: string | object, host: TopologyHost, faults: Faults): Promise<Draft> {
  const gatherer = new Gatherer(host, faults);
  await gatherer.addRoot(source);
  return gatherer.draft;
}

class Gatherer {
  readonly draft: Draft = {
    name: '',
    timeouts: {},
    files: [],
    modules: [],
    instances: new Map(),
    connections: [],
    patterns: [],
    links: [],
    incomplete: false,
  };
  readonly #files: TopologyFiles;
  /** The chain of files being read, outermost first. */
  readonly #open: string[] = [];
  /** The instances that each distinct include brought. */
  readonly #included = new Map<string, ReadonlySet<string>>();
  #includes = 0;
  #copies = 0;

  constructor(
    host: TopologyHost,
    private readonly faults: Faults,
  ) {
    this.#files = new TopologyFiles(host, faults);
  }

  async addRoot(source: string | object): Promise<void> {
    const { root, file, origin = 'project' } = await this.#readRoot(source);
    if (!root.given) {
      this.faults.add(root.position(), 'The file is empty. A topology needs a name and instances.');
      throw this.faults.toError();
    }

    await this.#addFile(root, {
      file,
      origin,
      prefixes: [''],
      node: undefined,
      idOffset: 0,
      variables: {},
      depth: 0,
    });
    const keys = root.entries().map(([key]) => key);
    for (const key of root.child('include').given ? ['name'] : ['name', 'instances']) {
      const misspelt = this.faults.closest(key, keys) !== undefined;
      if (root.child(key).given || misspelt || !isPlainObject(root.value)) continue;
      this.faults.add(root.position(), `${key} is required.`);
    }
    this.draft.name = this.#optional(SCHEMA.text, root, 'name') ?? '';
  }

  async #readRoot(source: string | object): Promise<{ root: Field; file: string; origin?: Origin }> {
    // A topology that has no file is given one in the working folder, for its relative paths to start from.
    const standIn = resolve(INLINE);
    if (typeof source !== 'string') return { root: new Field(source, () => ({ file: INLINE })), file: standIn };
    const at = { file: source };
    const found = this.#files.find(source, standIn, at);
    const root = found && (await this.#files.read(found.file, at));
    if (!root) throw this.faults.toError();
    return { root, ...found };
  }

  #optional<T>(schema: z.ZodType<T>, parent: Field, key: string, subject = key): T | undefined {
    return readOptional(schema, parent.child(key), subject, this.faults);
  }

  #list(file: Field, key: string): Field[] {
    this.#optional(SCHEMA.list, file, key);
    return file.child(key).items();
  }

  #requireWithin(count: number, limit: number, what: string, field: Field): void {
    if (count <= limit) return;
    this.faults.add(field.keyPosition(), `There are more than ${limit} ${what}, which is the limit.`);
    throw this.faults.toError();
  }

  /** Returns the full names of the instances that the file and its includes declare. */
  async #addFile(file: Field, scope: Scope): Promise<Set<string>> {
    const { draft } = this;
    const declared = new Set<string>();
    validate(SCHEMA.file, file, '', this.faults, {});
    this.#optional(SCHEMA.text, file, 'description');

    this.#open.push(scope.file);
    for (const include of this.#list(file, 'include')) {
      for (const name of await this.#addInclude(include, scope)) declared.add(name);
    }
    this.#open.pop();

    draft.files.push({ field: file, scope });
    Object.assign(draft.timeouts, this.#optional(SCHEMA.timeouts, file, 'timeouts'));
    const hasNone = !this.#optional(SCHEMA.map, file, 'instances');
    // An included file may well have none. Elsewhere it is a fault, and the cause of every unknown name.
    if (hasNone && (file.child('instances').given || (scope.depth === 0 && !file.child('include').given)))
      draft.incomplete = true;
    for (const [name, field] of file.child('instances').entries()) {
      declared.add(this.#addInstance(name, field, scope));
    }
    for (const field of this.#list(file, 'components')) draft.modules.push({ field, scope });
    for (const field of this.#list(file, 'links')) draft.links.push({ field, scope });
    for (const field of this.#list(file, 'connections')) {
      draft.connections.push({ field, scope });
      this.#requireWithin(draft.connections.length, LIMITS.connections, 'connections', field);
    }
    if (this.#optional(SCHEMA.patterns, file, 'patterns'))
      draft.patterns.push({ field: file.child('patterns'), scope });
    return declared;
  }

  #addInstance(localName: string, field: Field, scope: Scope): string {
    const name = scope.prefixes[0]! + localName;
    const earlier = this.draft.instances.get(name);
    const refuse = (why: string): void => this.faults.add(field.keyPosition(), `The instance name "${name}" ${why}.`);
    const valid = SCHEMA.instanceName.safeParse(localName);
    if (!valid.success) refuse(`is not valid: ${valid.error.issues[0]!.message}`);
    if (name === RUNTIME_INSTANCE) refuse("is kept for the runtime's own events");
    if (earlier) {
      refuse(
        `is already used at ${formatPosition(earlier.field.keyPosition())}. Rename one, or give its include a prefix`,
      );
    } else {
      this.draft.instances.set(name, { field, scope, overrides: [] });
    }
    this.#requireWithin(this.draft.instances.size, LIMITS.instances, 'instances', field);
    return name;
  }

  async #addInclude(include: Field, outer: Scope): Promise<ReadonlySet<string>> {
    this.#requireWithin(outer.depth + 1, LIMITS.includeDepth, 'includes inside one another', include);
    const detailed = isPlainObject(include.value);
    if (detailed) validate(SCHEMA.include, include, 'include', this.faults);
    const path = detailed ? include.child('file') : include;
    const written = validate(
      SCHEMA.text,
      path.unwrapped(),
      detailed ? 'include.file' : 'include',
      this.faults,
      null,
    ).data;
    const found = written ? this.#files.find(written, outer.file, path.position()) : undefined;
    const all = new Set<string>();
    this.#requireWithin(++this.#includes, LIMITS.includes, 'includes', include);
    if (!found || this.#isCycle(found.file, path)) {
      this.draft.incomplete = true;
      return all;
    }

    const { file, origin = outer.origin } = found;
    const scopes = scopesOf(include, file, { ...outer, origin }, this.faults);
    this.#copies += scopes.length;
    this.#requireWithin(this.#copies, LIMITS.includedCopies, 'copies of included files', include);
    for (const scope of scopes) {
      // A copy that brings no instance counts only toward the limit above.
      if (all.size > 0) this.#requireWithin(++this.#includes, LIMITS.includes, 'includes', include);
      const content = await this.#files.read(file, path.position(), scope.variables);
      this.draft.incomplete ||= !content;
      if (!content) break;
      // Two files may both include a third, which then counts once.
      const identity = [
        file,
        scope.prefixes[0],
        String(settle(scope.node?.value)),
        scope.idOffset,
        JSON.stringify(scope.variables),
      ].join('\n');
      const declared = this.#included.get(identity) ?? (await this.#addFile(content, scope));
      this.#included.set(identity, declared);
      this.#configure(include, scope.prefixes[0]!, declared);
      for (const name of declared) all.add(name);
    }
    return all;
  }

  #isCycle(file: string, path: Field): boolean {
    const first = this.#open.indexOf(file);
    if (first < 0) return false;
    const chain = [...this.#open.slice(first), file].map((name) => basename(name)).join(' -> ');
    this.faults.add(path.position(), `The includes form a cycle: ${chain}.`);
    return true;
  }

  #configure(include: Field, prefix: string, declared: ReadonlySet<string>): void {
    for (const [entry, type] of this.#byInstance(include, 'types', prefix, declared))
      entry.field = entry.field.withChild('type', type);
    for (const [entry, layer] of this.#byInstance(include, 'config', prefix, declared)) entry.overrides.push(layer);
  }

  /** What one key of an include gives to the instances that the include brings. */
  #byInstance(
    include: Field,
    key: 'types' | 'config',
    prefix: string,
    declared: ReadonlySet<string>,
  ): [InstanceEntry, Field][] {
    const found: [InstanceEntry, Field][] = [];
    this.#optional(SCHEMA.map, include, key, `include.${key}`);
    for (const [name, field] of include.child(key).entries()) {
      if (declared.has(prefix + name)) {
        if (field.given) found.push([this.draft.instances.get(prefix + name)!, field]);
      } else if (!this.draft.incomplete) {
        const localNames = [...declared].map((full) => full.slice(prefix.length));
        const hint = this.faults.hint(name, localNames);
        this.faults.add(field.keyPosition(), `The included file has no instance "${name}".${hint}`);
      }
    }
    return found;
  }
}
