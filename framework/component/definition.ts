import { DefinitionError, show } from '../types/errors.js';
import { isRecord, requireIdentifier, requireKnownKeys } from '../types/rules.js';
import { checkSpec } from './check-spec.js';
import type { Context } from './context.js';
import type { Handlers } from './handlers.js';
import { numberMembers, type Dictionary } from './ids.js';
import { checkRequirements, type Requirements } from './requirements.js';
import type { ComponentSpec } from './spec.js';

interface ImplementationOptions {
  /** What a topology chooses it by, such as `sim`. The one without a name is the usual one. */
  readonly name?: string;
  /** Besides those of the definition. */
  readonly requires?: Requirements;
}

/** A component's interface: data that tools can read without running anything. */
export interface ComponentDefinition<S extends ComponentSpec = ComponentSpec> {
  /** The data sheet, as it was written. */
  readonly spec: S;
  /** Its commands, events, channels and parameters, with their ids. */
  readonly dictionary: Dictionary;
  /** Gives it behaviour. `setup` runs once for each instance. One definition can have many implementations. */
  implement(setup: (context: Context<S>) => Handlers<S>, options?: ImplementationOptions): Implementation<S>;
}

/** A definition together with an implementation: what a topology makes instances of. */
export interface Component<S extends ComponentSpec = ComponentSpec> {
  /** Its interface. With `implement` in this type, a component of one spec would not fit where any is wanted. */
  readonly definition: Omit<ComponentDefinition<S>, 'implement'>;
  /** @internal */
  readonly implementation?: string;
  /** @internal */
  readonly requires?: Requirements;
  /** @internal */
  readonly setup: (context: never) => unknown;
}

/** A component whose spec is known exactly, as `implement` gives it. */
export interface Implementation<S extends ComponentSpec> extends Component<S> {
  /** Its interface, which can be implemented again, such as by a fake for a test. */
  readonly definition: ComponentDefinition<S>;
}

/** Declares a component's ports, commands, events, telemetry and parameters. Call `implement` on the result. */
export function defineComponent<const S extends ComponentSpec>(spec: S): ComponentDefinition<S> {
  checkSpec(spec);
  const definition: ComponentDefinition<S> = Object.freeze({
    spec,
    dictionary: numberMembers(spec),
    implement(setup: (context: Context<S>) => Handlers<S>, options: ImplementationOptions = {}): Implementation<S> {
      const { name, requires } = options;
      requireKnownKeys(options, ['name', 'requires'], `${spec.name}: implement()`);
      if (name !== undefined) requireIdentifier(name, `${spec.name}: implement()`);
      checkRequirements(requires, spec.name);
      if (typeof setup === 'function') return Object.freeze({ definition, setup, implementation: name, requires });
      throw new DefinitionError(`${spec.name}: implement() needs a function that returns handlers, not ${show(setup)}`);
    },
  });
  return definition;
}

export function isDefinition(value: unknown): value is ComponentDefinition {
  return isRecord(value) && isRecord(value.spec) && typeof value.implement === 'function';
}

export function isComponent(value: unknown): value is Component {
  return isRecord(value) && isDefinition(value.definition) && typeof value.setup === 'function';
}
