/** The source of a module with one passive component, `Test.Thing`, that has the given implementation. */
export function thing(body, members = '') {
  return `import { U32, U64, F32, channel, defineComponent, event, string } from 'tprime';
export const Thing = defineComponent({
  name: 'Test.Thing',
  kind: 'passive',
  events: { Said: event('ACTIVITY_HI', 'Said {}', { text: string(80) }), Dead: event('FATAL', 'It is over') },
  ${members}
}).implement(({ log, tlm, clock, node }) => (${body}));
`;
}

export const ONE_NODE = 'name: T\ncomponents: [./thing.ts]\ninstances: { a: { type: Test.Thing } }';
export const TWO_NODES =
  'name: T\ncomponents: [./thing.ts]\ninstances: { a: { type: Test.Thing, node: one }, b: { type: Test.Thing, node: two } }';
