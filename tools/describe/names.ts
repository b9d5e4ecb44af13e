// A member's full name is `instance.member`. The instance's name can have dots of its own.

export const instanceOf = (name: string): string => name.slice(0, Math.max(0, name.lastIndexOf('.')));
export const memberOf = (name: string): string => name.slice(name.lastIndexOf('.') + 1);

/** Keeps one item of each name. A later one takes the place of an earlier. */
export function oneOfEachName<T extends { readonly name: string }>(items: readonly T[]): T[] {
  return [...new Map(items.map((item) => [item.name, item])).values()];
}
