import type { Component } from '../../component/definition.js';
import { mapMembers, type Members } from '../../component/spec.js';
import { checkImplementation, type Implementation } from '../implementation.js';
import type { Boundary, Handler } from './boundary.js';
import { outlineOf } from './outline.js';
import { tapContext, tapSignal, type AnyContext } from './tap-context.js';

/** What an instance was made with. It is the argument of its first entry. */
export interface Circumstances {
  readonly settings: Members<string>;
  /** The parameters' defaults. */
  readonly defaults: Members<unknown>;
  /** For each output, the target at each index. */
  readonly targets: Members<readonly (string | undefined)[]>;
  readonly isSimulated: boolean;
}

function circumstancesOf({ config, params, out, simulation }: AnyContext): Circumstances {
  return {
    settings: outlineOf(config),
    defaults: { ...params },
    targets: mapMembers(out, (outputs) => [outputs].flat().map(({ target }) => target)),
    isSimulated: simulation !== undefined,
  };
}

function tapHandlers(implementation: Implementation, boundary: Boundary): object {
  const { hasRoom, start, stop, isBusy, parameterUpdated, peerChanged } = implementation;
  const tapped: Record<string, unknown> = { ...implementation };
  for (const group of ['inputs', 'internal', 'overflow', 'commands'] as const) {
    tapped[group] = mapMembers(implementation[group], (run, name) => {
      const handler = boundary.handler(`${group}.${name}`, run!);
      return (args: unknown, portNum = 0) => handler(args, portNum);
    });
  }
  tapped.hasRoom = mapMembers(hasRoom, (ask, name) => {
    const handler = boundary.handler(`hasRoom.${name}`, (_, portNum) => Boolean(ask!(portNum) as unknown));
    return (portNum: number) => handler(undefined, portNum);
  });

  function tapHook(name: string, run: Handler): void {
    const handler = boundary.handler(name, run);
    tapped[name] = (subject: unknown) => handler(subject, 0);
  }
  // These three make no difference to a run, so they have entries also where they are absent, for code that adds them.
  tapHook('start', () => start?.());
  tapHook('parameterUpdated', (name) => parameterUpdated?.(name as never));
  const deadline = tapSignal('deadline', boundary);
  const tappedStop = boundary.handler('stop', () => stop?.(deadline.signal));
  tapped.stop = (real: AbortSignal) => {
    deadline.follow(real);
    return tappedStop(undefined, 0);
  };
  if (isBusy) tapHook('isBusy', () => Boolean(isBusy() as unknown));
  if (peerChanged) tapHook('peerChanged', (change) => peerChanged(change as never));
  return tapped;
}

/** Runs a component's implementation behind `boundary`, and gives its handlers. */
export function setUpBehind(boundary: Boundary, component: Component, context: AnyContext): object {
  const tapped = tapContext(context, component.definition.spec, boundary);
  return tapHandlers(checkImplementation(component, component.setup(tapped as never)), boundary);
}

/** The same component, with everything that it receives and does written down by `boundary`. */
export function tapComponent(component: Component, boundary: Boundary): Component {
  return {
    ...component,
    setup(context: AnyContext) {
      const setUp = boundary.handler('setup', () => setUpBehind(boundary, component, context));
      return setUp(circumstancesOf(context), 0);
    },
  };
}
