import { DefinitionError, show } from '../types/errors.js';
import { isRecord, requireIdentifier, requireKnownKeys } from '../types/rules.js';
import type { Settled } from '../types/type.js';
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
  /** Its commands, events, channels, parameters, records and containers, with their ids. */
  readonly dictionary: Dictionary;
  /** Gives it behaviour. `setup` runs once for each instance. One definition can have many implementations. */
  implement(setup: (context: Context<S>) => Handlers<S>, options?: ImplementationOptions): Component<S>;
}

/**
 * The function that `implement` takes. It is written as a condition so that the compiler works out `S` before it reads
 * the function, and `() => 'OK'` keeps its exact type.
 */
type Setup<S extends ComponentSpec> = S extends unknown ? (context: Context<S>) => Handlers<S> : never;

/**
 * The `implement` of a component's `definition`. It takes `S` only as a default, since a component of one spec would
 * otherwise not fit where any `Component` is wanted.
 */
interface Implementable<S extends ComponentSpec> {
  /** Makes another component with the same interface. */
  implement<Own extends ComponentSpec = S>(
    setup: Setup<Settled<Own>>,
    options?: ImplementationOptions,
  ): Component<Settled<Own>>;
}

/** `T` for the spec of one component, which has one kind, and nothing for the spec of any. */
type IfExact<Kind, T> = [Kind] extends ['passive']
  ? T
  : [Kind] extends ['queued']
    ? T
    : [Kind] extends ['active']
      ? T
      : unknown;

/** A definition together with an implementation: what a topology makes instances of. */
export interface Component<S extends ComponentSpec = ComponentSpec> {
  /** Its interface, which can be implemented again, such as by a fake for a test. */
  readonly definition: Omit<ComponentDefinition<S>, 'implement'> & IfExact<S['kind'], Implementable<S>>;
  /** @internal */
  readonly implementation?: string;
  /** @internal */
  readonly requires?: Requirements;
  /** @internal */
  readonly setup: (context: never) => unknown;
}

/** Declares a component's ports, commands, events, telemetry, parameters and data products. Call `implement` on the result. */
export function defineComponent<const S extends ComponentSpec>(spec: S): ComponentDefinition<S> {
  checkSpec(spec);
  const definition: ComponentDefinition<S> = Object.freeze({
    spec,
    dictionary: numberMembers(spec),
    implement(setup: (context: Context<S>) => Handlers<S>, options: ImplementationOptions = {}): Component<S> {
      const { name, requires } = options;
      requireKnownKeys(options, ['name', 'requires'], `${spec.name}: implement()`);
      if (name !== undefined) requireIdentifier(name, `${spec.name}: implement()`);
      checkRequirements(requires, spec.name);
      if (typeof setup !== 'function')
        throw new DefinitionError(
          `${spec.name}: implement() needs a function that returns handlers, not ${show(setup)}`,
        );
      const component: Component = Object.freeze({ definition, setup, implementation: name, requires });
      return component as Component<S>;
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
