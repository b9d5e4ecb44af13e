import { existsSync } from 'node:fs';
import { isComponent, isDefinition, type Component } from '../../component/definition.js';
import { messageOf } from '../../types/errors.js';
import type { Draft, Entry } from '../draft.js';
import type { Faults } from '../fault.js';
import { missingFileHint } from '../files.js';
import type { TopologyHost } from '../host.js';
import type { Field } from '../input/field.js';
import { resolvePath } from '../input/relative-paths.js';
import { validate } from '../input/validate.js';
import { SCHEMA } from '../schema.js';

/** The component types that a topology can name: the built-in ones, and what its modules export. */
export class ComponentTypes {
  /** By type name: each component of that name, and where it came from. */
  readonly #byName = new Map<string, Map<Component, string>>();
  readonly #unimplemented = new Set<string>();
  #incomplete: boolean;

  private constructor(
    draft: Draft,
    private readonly faults: Faults,
  ) {
    this.#incomplete = draft.incomplete;
  }

  static async load(draft: Draft, host: TopologyHost, faults: Faults): Promise<ComponentTypes> {
    const types = new ComponentTypes(draft, faults);
    for (const component of host.builtIns) types.#add(component, 'tprime');
    const done = new Set<string>();
    for (const entry of draft.modules) {
      if (!(await types.#import(entry, host, done))) types.#incomplete = true;
    }
    return types;
  }

  #add(component: Component, origin: string): void {
    const { name } = component.definition.spec;
    const sameName = this.#byName.get(name) ?? new Map<Component, string>();
    this.#byName.set(name, sameName.set(component, origin));
  }

  async #import({ field, scope }: Entry, host: TopologyHost, done: Set<string>): Promise<boolean> {
    const written = validate(SCHEMA.text, field, 'components', this.faults, null).data;
    if (written === undefined) return false;
    const file = resolvePath(written, scope.file);
    const isPath = /^[./\\]/.test(written) || (/\.[cm]?[jt]s$/.test(written) && existsSync(file));
    if (done.has(file)) return true;
    done.add(file);

    try {
      const exported = Object.values(await host.importModule(isPath ? file : written, scope.file));
      for (const component of exported.filter(isComponent)) this.#add(component, written);
      for (const { spec } of exported.filter(isDefinition)) this.#unimplemented.add(spec.name);
      if (exported.some((value) => isComponent(value) || isDefinition(value))) return true;
      this.faults.add(field.position(), `"${written}" exports no component. Is an export missing?`);
    } catch (error) {
      const missing = isPath && !existsSync(file) && messageOf(error).includes(`module '${file}'`);
      const message = missing
        ? `There is no file "${written}".${missingFileHint(file, this.faults)}`
        : `Cannot load ${written}: ${messageOf(error)}`;
      this.faults.add(field.position(), message);
    }
    return false;
  }

  /** The component that an instance's `type` means. */
  resolve(field: Field, instance: string): Component | undefined {
    if (isComponent(field.value)) return field.value;
    const refuse = (message: string): void => this.faults.add(field.position(), `${instance}: ${message}`);
    const definition = isDefinition(field.value) ? field.value.spec.name : undefined;
    const name = definition ?? validate(SCHEMA.text, field, `${instance}.type`, this.faults).data;
    if (name === undefined) return undefined;

    const found = definition === undefined ? this.#byName.get(name) : undefined;
    if (found?.size === 1) return [...found.keys()][0];
    if (found) {
      refuse(`the type ${name} has more than one implementation, from ${[...found.values()].join(' and ')}.`);
    } else if (definition !== undefined || this.#unimplemented.has(name)) {
      refuse(`${name} is only a definition. Use what its implement() returns.`);
    } else if (!this.#incomplete) {
      const closest = this.faults.closest(name, this.#byName.keys());
      refuse(
        `unknown type "${name}". ${closest ? `Did you mean "${closest}"?` : 'Is its module listed in components?'}`,
      );
    }
    return undefined;
  }
}
