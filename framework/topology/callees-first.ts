import type { Connection, Instance } from './model.js';

/**
 * The instances that `roots` lead to, each after those that it calls. In a cycle, the one that is reached first comes
 * last. It keeps a stack of its own, since a chain of instances can be longer than the call stack.
 */
export function calleesFirst(
  roots: Iterable<Instance>,
  callsFrom: ReadonlyMap<Instance, readonly Connection[]>,
): Instance[] {
  const order: Instance[] = [];
  const seen = new Set<Instance>();
  const stack: { readonly instance: Instance; readonly remaining: Iterator<Connection, undefined> }[] = [];

  function enter(instance: Instance): void {
    if (seen.has(instance)) return;
    seen.add(instance);
    stack.push({ instance, remaining: (callsFrom.get(instance) ?? []).values() });
  }

  for (const root of roots) {
    enter(root);
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const call = top.remaining.next().value;
      if (call) enter(call.to.instance);
      else order.push(stack.pop()!.instance);
    }
  }
  return order;
}
