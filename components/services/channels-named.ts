/** The same channel under each of these names, in their order. */
export function channelsNamed<Name extends string, Channel>(
  names: readonly Name[],
  channel: Channel,
): Record<Name, Channel> {
  return Object.fromEntries(names.map((name) => [name, channel])) as Record<Name, Channel>;
}
