import { isComponent, isDefinition, type Component } from '../../component/definition.js';
import { messageOf } from '../../types/errors.js';
import type { Draft, Entry } from '../draft.js';
import type { Faults } from '../fault.js';
import { describeMissing, moduleAt } from '../files.js';
import { loadBuiltIns, type TopologyHost } from '../host.js';
import type { Field } from '../input/field.js';
import { textOf } from '../input/loose-text.js';
import { validate } from '../input/validate.js';
import type { ModuleSource } from '../model.js';
import { SCHEMA } from '../schema.js';
import type { Candidate, Implementations } from './implementations.js';

/** Projects may have had types of these names before tprime did. Theirs then takes the place of the built-in one. */
const YIELDING_TYPES = [
  'Svc.Ccsds.TcFramer',
  'Svc.Ccsds.TmDeframer',
  'Svc.CmdSplitter',
  'Svc.DpCatalog',
  'Svc.DpManager',
  'Svc.DpWriter',
  'Svc.HubStreamAdapter',
  'Svc.TlmPacketizer',
];
const BUILT_IN = 'tprime';

function yieldsTo({ origin, component }: Candidate, newcomer: Component): boolean {
  const { definition } = component;
  return origin === BUILT_IN && definition !== newcomer.definition && YIELDING_TYPES.includes(definition.spec.name);
}

/** The names of the types that the instances and their fakes have. */
function typesUsedIn({ instances }: Draft): Set<string> {
  const names = new Set<string>();
  for (const { field, fake } of instances.values()) {
    const type = field.child('type');
    const name = isComponent(type.value) ? type.value.definition.spec.name : textOf(type.cleaned().value);
    if (name !== undefined) names.add(name);
    if (fake) names.add(fake.definition.spec.name);
  }
  return names;
}

/** The component types that a topology can name: the built-in ones, and what its modules export. */
export class ComponentTypes {
  readonly modules: ModuleSource[] = [];
  readonly #byName = new Map<string, Candidate[]>();
  readonly #unimplemented = new Set<string>();
  #incomplete: boolean;

  private constructor(
    draft: Draft,
    private readonly builtInNames: readonly string[],
    /** Only those of the types that are used. */
    readonly builtIns: readonly Component[],
    private readonly faults: Faults,
  ) {
    this.#incomplete = draft.incomplete;
  }

  static async load(draft: Draft, host: TopologyHost, faults: Faults): Promise<ComponentTypes> {
    const builtIns = await loadBuiltIns(host, typesUsedIn(draft));
    const types = new ComponentTypes(draft, Object.keys(host.builtIns), builtIns, faults);
    for (const component of builtIns) types.#add(component, BUILT_IN, 'builtIn');
    const done = new Set<string>();
    for (const entry of draft.modules) {
      if (!(await types.#import(entry, host, done))) types.#incomplete = true;
    }
    return types;
  }

  /** Undefined if a module could not be loaded. */
  get names(): string[] | undefined {
    return this.#incomplete ? undefined : this.#knownNames;
  }

  get #knownNames(): string[] {
    return [...new Set([...this.builtInNames, ...this.#byName.keys()])];
  }

  #add(component: Component, origin: string, exportName: string): void {
    const { name } = component.definition.spec;
    const sameName = (this.#byName.get(name) ?? []).filter((candidate) => !yieldsTo(candidate, component));
    const known = sameName.find((candidate) => candidate.component === component);
    const names = [component.implementation ?? exportName, exportName];
    if (known) known.names.push(exportName);
    else this.#byName.set(name, [...sameName, { component, origin, names }]);
  }

  async #import({ field, scope }: Entry, host: TopologyHost, done: Set<string>): Promise<boolean> {
    const written = validate(SCHEMA.text, field.unwrapped(), 'components', this.faults, null).data;
    if (written === undefined) return false;
    const { missing: absent, ...source } = moduleAt(written, scope.file);
    const file = source.specifier;
    const identity = file === written ? `${written} ${scope.file}` : file;
    if (done.has(identity)) return true;
    done.add(identity);
    this.modules.push(source);

    try {
      const members = await host.importModule(file, scope.file);
      const exported = Object.values(members);
      for (const [name, value] of Object.entries(members)) if (isComponent(value)) this.#add(value, written, name);
      for (const { spec } of exported.filter(isDefinition)) this.#unimplemented.add(spec.name);
      if (exported.some((value) => isComponent(value) || isDefinition(value))) return true;
      this.faults.add(field.position(), `"${written}" exports no component. Is an export missing?`);
    } catch (error) {
      const missing = absent && messageOf(error).includes(`module '${file}'`);
      const message = missing
        ? describeMissing(written, scope.file, this.faults)
        : `Cannot load ${written}: ${messageOf(error)}`;
      this.faults.add(field.position(), message);
    }
    return false;
  }

  /** The component that an instance's `type` and `implementation` mean. */
  resolve(entry: Field, instance: string, implementations: Implementations): Component | undefined {
    const field = entry.child('type');
    if (isComponent(field.value)) {
      const component = field.value;
      const listed = this.#byName.get(component.definition.spec.name) ?? [];
      const names = component.implementation === undefined ? [] : [component.implementation];
      const own = listed.some((known) => known.component === component)
        ? []
        : [{ component, names, origin: 'its type' }];
      return implementations.choose(instance, entry, [...own, ...listed], component);
    }
    const refuse = (message: string): void => this.faults.add(field.position(), `${instance}: ${message}`);
    const definition = isDefinition(field.value) ? field.value.spec.name : undefined;
    const name = definition ?? validate(SCHEMA.text, field.cleaned(), `${instance}.type`, this.faults).data;
    if (name === undefined) return undefined;

    const found = definition === undefined ? this.#byName.get(name) : undefined;
    if (found) return implementations.choose(instance, entry, found, undefined);
    if (definition !== undefined || this.#unimplemented.has(name)) {
      refuse(`${name} is only a definition. Use what its implement() returns.`);
    } else if (!this.#incomplete) {
      const closest = this.faults.closest(name, this.#knownNames);
      refuse(
        `unknown type "${name}". ${closest ? `Did you mean "${closest}"?` : 'Is its module listed in components?'}`,
      );
    }
    return undefined;
  }
}
