import {
  BufferGet,
  DefinitionError,
  F32,
  FwBuffer,
  Sched,
  U32,
  U8,
  channel,
  command,
  defineArray,
  defineComponent,
  defineEnum,
  definePort,
  defineStruct,
  event,
  input,
  output,
  parameter,
  string,
} from 'tprime';
import { expect, test } from 'vitest';

const define = (members) => defineComponent({ name: 'Test.Thing', kind: 'active', ...members });
const numbers = (members, key) =>
  Object.fromEntries(Object.entries(members).map(([name, member]) => [name, member[key]]));

test('ids and opcodes follow declaration order, and continue from one that is given', () => {
  const { dictionary } = define({
    commands: { A: command(), B: command({}, { opcode: 0x10 }), C: command() },
    events: { First: event('ACTIVITY_LO', 'a'), Second: event('ACTIVITY_LO', 'b') },
    telemetry: { X: channel(U8, { id: 5 }), Y: channel(U8) },
    parameters: { Gain: parameter(F32), Bias: parameter(F32, { setOpcode: 0x20 }) },
  });
  expect(numbers(dictionary.commands, 'opcode')).toEqual({
    A: 0,
    B: 0x10,
    C: 0x11,
    GAIN_PRM_SET: 0x12,
    GAIN_PRM_SAVE: 0x13,
    BIAS_PRM_SET: 0x20,
    BIAS_PRM_SAVE: 0x21,
  });
  expect(numbers(dictionary.events, 'id')).toEqual({ First: 0, Second: 1 });
  expect(numbers(dictionary.telemetry, 'id')).toEqual({ X: 5, Y: 6 });
  expect(numbers(dictionary.parameters, 'id')).toEqual({ Gain: 0, Bias: 1 });
});

test('one definition takes several implementations, and runs none of them', () => {
  const definition = define({ inputs: { run: input.async(Sched) } });
  const never = () => expect.unreachable();
  const real = definition.implement(never);
  const simulated = definition.implement(never);
  expect(real).not.toBe(simulated);
  expect(real.definition).toBe(simulated.definition);
});

test.each([
  [() => define({ name: 'not a name' }), "needs a name such as 'Demo.Thing'"],
  [() => define({ kind: 'actve' }), 'kind must be one of passive, queued, active'],
  [() => define({ input: {} }), "unknown key 'input'"],
  [() => define({ config: { gain: 1 } }), 'config must be a zod 4 schema'],
  [() => define({ inputs: { run: Sched } }), 'inputs.run must be made by input.sync'],
  [() => define({ inputs: { run: output(Sched) } }), 'inputs.run must be made by input.sync'],
  [() => define({ kind: 'passive', inputs: { run: input.async(Sched) } }), 'run needs a queue'],
  [() => define({ kind: 'passive', internal: { step: input.internal() } }), 'step needs a queue'],
  [() => define({ inputs: { GO: input.sync(Sched) }, commands: { GO: command() } }), 'GO names more than one'],
  [() => define({ commands: { A: command(), B: command({}, { opcode: 0 }) } }), 'A and B both have opcode 0'],
  [() => define({ parameters: { gain: parameter(U8), Gain: parameter(U8) } }), 'two commands are named GAIN_PRM_SET'],
  [() => define({ outputs: { a: output(Sched, { size: 2, matches: 'b' }) } }), 'matches b, which is not an input'],
  [() => input.async(BufferGet), 'a queued call cannot return a value'],
  [() => input.async(Sched, { onFull: 'drop' }), 'onFull must be one of'],
  [() => input.sync(Sched, { priority: 1 }), "unknown key 'priority'"],
  [() => output(undefined), 'needs a port made by definePort'],
  [() => output(Sched, { size: 0 }), 'size must be a whole number from 1'],
  [() => event('INFO', 'x'), 'the severity must be one of FATAL'],
  [() => event('FATAL', '{} {}', { a: U8 }), 'more fields than the 1 value(s)'],
  [() => event('FATAL', '{}', { a: FwBuffer }), 'cannot hold an FwBuffer'],
  [() => command(U32), 'expected named fields'],
  [() => parameter(U8, { default: 300 }), 'the default is wrong: 300 is outside U8'],
  [() => definePort('Test.P', { text: string }), 'expected a type such as U32 or string(40)'],
  [() => defineStruct('Test.S', { 'a"b': U8 }), 'is not a name'],
  [() => defineStruct('Test.S', { ['__proto__']: U8 }), 'is not a name'],
  [() => defineArray('Test.A', U8, 0), 'the length must be a whole number'],
  [() => defineEnum('Test.E', { A: 256 }, U8), '256 does not fit U8'],
  [() => defineEnum('Test.E', { A: 1, B: 1 }), 'is used twice'],
  [() => string(70_000), 'from 0 to 65535'],
])('a wrong declaration is refused at once: %#', (declare, message) => {
  expect(declare).toThrow(DefinitionError);
  expect(declare).toThrow(message);
});
