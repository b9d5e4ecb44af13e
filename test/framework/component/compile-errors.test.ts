import { expect, test } from 'vitest';
import { folderWith } from '../../support/files.js';
import { install, typecheck } from '../../support/typecheck.js';

const CORRECT = `import { z } from 'zod';
import { F32, FwBuffer, Sched, Serial, U32, U64, channel, command, defineComponent, defineEnum, definePort } from 'tprime';
import { container, defineTopology, event, input, output, parameter, record } from 'tprime';
import { GenericHub, Timer } from 'tprime/components';

const Reading = definePort('Demo.Reading', { id: U32, volts: F32 });
const Twin = definePort('Demo.Twin', { id: U32, volts: F32 });
const Query = definePort('Demo.Query', {}, { returns: U64 });
const Reset = definePort('Demo.Reset', { to: U32 });
const Mode = defineEnum('Demo.Mode', ['OFF', 'ON']);

const Sensor = defineComponent({
  name: 'Demo.Sensor',
  kind: 'active',
  config: z.object({ gain: z.number().default(1) }),
  inputs: { run: input.async(Sched, { onFull: 'hook' }), query: input.sync(Query) },
  outputs: { reading: output(Reading), pair: output(Reading, { size: 2 }), ask: output(Query, { optional: true }) },
  internal: { step: input.internal({ image: FwBuffer }) },
  commands: { RESET: command({ to: U32 }) },
  events: { WasReset: event('ACTIVITY_HI', 'Reset to {}', { to: U32 }), Woke: event('ACTIVITY_LO', 'Woke') },
  telemetry: { Mode: channel(Mode) },
  parameters: { Bias: parameter(F32, { default: 0 }), Limit: parameter(U32) },
  records: { Volts: record(F32, { array: true }) },
  containers: { Trace: container() },
}).implement(({ out, log, tlm, config, params, internal, queue }) => ({
  inputs: {
    async run({ context }, portNum) {
      await out.reading.ready();
      out.reading({ id: context + portNum, volts: config.gain + params.Bias + (params.Limit ?? 0) });
      out.pair[1]({ id: 0, volts: 0 });
      internal.step({ image: FwBuffer.empty() });
      tlm.Mode('ON');
      log.Woke();
    },
    query: () => out.ask() ?? 0n,
  },
  overflow: { run() {} },
  internal: { step: ({ image }) => image.release() },
  commands: {
    RESET({ to }) {
      log.WasReset({ to });
      return 'OK';
    },
  },
}));

const Recorder = defineComponent({
  name: 'Demo.Recorder',
  kind: 'passive',
  inputs: { readingIn: input.sync(Reading), twinIn: input.sync(Twin), raw: input.sync(Serial) },
  outputs: { reset: output(Reset) },
}).implement(() => ({ inputs: { readingIn() {}, twinIn() {}, raw() {} } }));

export default defineTopology({
  name: 'Demo',
  instances: {
    timer: { type: Timer, config: { hz: 10 } },
    sensor: { type: Sensor, node: 'payload', config: { gain: 2 } },
    recorder: { type: Recorder },
    'radio.hub': { type: GenericHub },
  },
  connections: [
    'timer.tick -> sensor.run',
    'sensor.reading -> recorder.readingIn',
    'sensor.pair[0] -> recorder.raw',
    'radio.hub.serialOut[3] -> recorder.readingIn',
    'sensor.ask -> sensor.query',
    'recorder.reset -> sensor.RESET;',
    'sensor.$log -> radio.hub.eventIn',
    'sensor.pair[1] -> radio.hub.serialIn[0] , ',
  ],
});

export const withInclude = defineTopology({
  name: 'Open',
  include: ['./other.yaml'],
  instances: { sensor: { type: Sensor } },
  connections: ['sensor.reading -> included.anything'],
});
`;

/** Each is the correct file with one change, and what the compiler should then say. */
const MISTAKES = {
  wrongArgumentType: ['id: context + portNum', "id: 'one'", "Type 'string' is not assignable to type 'number'"],
  missingArgument: ['{ id: 0, volts: 0 }', '{ id: 0 }', "Property 'volts' is missing"],
  surplusArgument: [
    '{ id: 0, volts: 0 }',
    '{ id: 0, volts: 0, amps: 1 }',
    "'amps' does not exist in type '{ id: number; volts: number; }'",
  ],
  indexOutOfRange: ['out.pair[1]', 'out.pair[2]', "no element at index '2'"],
  unknownOutput: ['out.reading.ready', 'out.readng.ready', "Property 'readng' does not exist"],
  wrongEventArgument: ['log.WasReset({ to })', 'log.WasReset()', 'Expected 1 arguments'],
  wrongEnumConstant: ["tlm.Mode('ON')", "tlm.Mode('OM')", `'"OM"' is not assignable`],
  unknownConfigKey: ['config.gain', 'config.gian', "Property 'gian' does not exist"],
  parameterWithoutDefault: ['(params.Limit ?? 0)', 'params.Limit', "possibly 'undefined'"],
  queueOfAnActiveComponent: ['log.Woke()', 'queue.dispatch()', "possibly 'undefined'"],
  missingInputHandler: ['twinIn() {}, ', '', "Property 'twinIn' is missing"],
  missingCommandHandler: [/RESET\(\{ to \}\) \{[^;]*;[^;]*;\s*\},/, '', "Property 'RESET' is missing"],
  missingOverflowHandler: ['overflow: { run() {} },', '', "Property 'overflow' is missing"],
  wrongResult: ['out.ask() ?? 0n', '1', "'number' is not assignable to type 'bigint'"],
  uncheckedOptionalResult: ['out.ask() ?? 0n', 'out.ask()', "'undefined' is not assignable to type 'bigint'"],
  wrongCommandStatus: ["return 'OK'", "return 'FINE'", `'"FINE"' is not assignable`],
  asyncWithResult: [
    'input.sync(Query)',
    'input.async(Query)',
    "is not assignable to parameter of type 'Port<unknown, void",
  ],
  mistypedConnection: [
    'reading -> recorder.readingIn',
    'reading -> sensor.run',
    'Bad connection: the input does not take Demo.Reading',
  ],
  sameFieldsOtherPort: [
    'reading -> recorder.readingIn',
    'reading -> recorder.twinIn',
    'Bad connection: the input does not take Demo.Reading',
  ],
  wrongCommandArguments: [
    'recorder.reset -> sensor.RESET',
    'sensor.reading -> sensor.RESET',
    'Bad connection: the input does not take',
  ],
  resultThroughSerial: ['ask -> sensor.query', 'ask -> recorder.raw', 'cannot connect to a serial port'],
  misspeltPort: ['-> sensor.run', '-> sensor.rnu', 'Bad connection: sensor has no input rnu'],
  misspeltBeforeSemicolon: ['sensor.RESET;', 'sensor.REST;', 'Bad connection: sensor has no input REST"'],
  twoSemicolons: ['sensor.RESET;', 'sensor.RESET;;', 'Bad connection: sensor has no input RESET;'],
  misspeltInstance: ['timer.tick', 'timr.tick', 'Bad connection: there is no instance timr'],
  reversedConnection: [
    'timer.tick -> sensor.run',
    'sensor.run -> timer.tick',
    'Bad connection: sensor has no output run',
  ],
  wrongConfigValue: ['hz: 10', "hz: '10'", "Type 'string' is not assignable to type 'number'"],
  misspeltConfigKey: ['{ gain: 2 }', '{ gian: 2 }', "'gian' does not exist"],
};

/** Fakes, stubs, async handlers and generic helpers, each giving a constant that the compiler could widen to a string. */
const TESTS = `import { U32, command, defineComponent, defineEnum, definePort, defineRequest, defineStruct } from 'tprime';
import { input, output, parameter, serialize } from 'tprime';
import type { Component, ComponentDefinition, Handlers, Port, Type } from 'tprime';
import { ByteStreamSend, Timer } from 'tprime/components';
import { testComponent, testTopology } from 'tprime/testing';

const Mode = defineEnum('Demo.Mode', ['OFF', 'ON']);
const State = defineStruct('Demo.State', { mode: Mode, count: U32 });
const GetMode = defineRequest('Demo.GetMode', {}, { returns: Mode });
const GetState = definePort('Demo.GetState', { v: U32 }, { returns: State });

const Radio = defineComponent({
  name: 'Demo.Radio',
  kind: 'active',
  inputs: { mode: input.async(GetMode) },
  outputs: { send: output(ByteStreamSend), askMode: output(GetMode), askState: output(GetState) },
  commands: { TUNE: command({ hz: U32 }) },
  parameters: { Last: parameter(State, { default: { mode: 'OFF', count: 0 } }) },
}).implement(({ clock, out, params }) => ({
  inputs: { mode: async () => 'ON' },
  commands: {
    async TUNE({ hz }) {
      await clock.sleep(hz + params.Last.count + out.askState({ v: 1 }).count);
      return 'OK';
    },
  },
}));

const handlers: Handlers<typeof Radio.definition.spec> = {
  inputs: { mode: () => Promise.resolve('OFF') },
  commands: { TUNE: ({ hz }) => (hz > 0 ? 'BUSY' : new Promise((resolve) => resolve('EXECUTION_ERROR'))) },
};
export const status: string = await handlers.commands.TUNE({ hz: 1 });

export const fakesInPlace = [
  Radio.definition.implement(() => ({ inputs: { mode: () => 'ON' }, commands: { TUNE: () => 'BUSY' } })),
  Radio.definition.implement(({ params }) => ({ inputs: { mode: () => params.Last.mode }, commands: { TUNE: async () => 'BUSY' } })),
];
const fake = Radio.definition.implement(() => handlers);
await testTopology('radio.yaml', { fakes: { radio: fake, timer: Timer.definition.implement(() => ({})) } });
export const anyComponents: Component[] = [Radio, fake];
export const anyDefinition: Component['definition'] = defineComponent({ name: 'Demo.Bare', kind: 'queued' });
export const annotated: typeof Radio = fake as Component<typeof Radio.definition.spec>;
export const definition: ComponentDefinition<typeof Radio.definition.spec> = fake.definition;

const t = await testComponent(fake, {
  stubs: { send: () => 'SEND_OK', askMode: async () => 'OFF', askState: () => ({ mode: 'ON', count: 2 }) },
});
t.stubs.send = ({ buffer }) => (buffer.size > 9 ? 'SEND_RETRY' : 'SEND_ERROR');

export const bytesOf = <T>(type: Type<T>, value: T) => serialize(type, value);
export const getterOf = <T>(returns: Type<T>): Port<{}, T> => definePort('Demo.Get', {}, { returns });
export const defaultOf = <T>(type: Type<T>, value: T): T => parameter(type, { default: value }).default;
`;

const TEST_MISTAKES = {
  wrongStubStatus: ["'SEND_OK'", "'SENT'", `'"SENT"' is not assignable`],
  wrongAsyncStubReply: ["async () => 'OFF'", "async () => 'OF'", `'"OF"' is not assignable`],
  wrongAsyncReply: ["async () => 'ON'", "async () => 'OM'", `'"OM"' is not assignable`],
  wrongAsyncStatus: ["return 'OK'", "return 'FINE'", `'"FINE"' is not assignable`],
  noAsyncStatus: ["return 'OK';", '', "'void' is not assignable"],
  unknownStub: ['stubs: { send', 'stubs: { sned', "'sned' does not exist"],
  fakeWithoutHandlers: ['() => handlers', '() => ({})', "Property 'inputs' is missing"],
  wrongField: ['{ v: 1 }', '{ w: 1 }', "'w' does not exist in type '{ v: number; }'"],
  wrongResultField: ['}).count', '}).cuont', `does not exist on type '{ mode: "OFF" | "ON"; count: number; }'`],
  wrongParameterField: ['Last.count', 'Last.cuont', `does not exist on type '{ mode: "OFF" | "ON"; count: number; }'`],
};

const PRODUCTS = `import { F32, U64, U8, container, defineComponent, defineEnum, record, type Product } from 'tprime';
import { testComponent } from 'tprime/testing';

const definition = defineComponent({
  name: 'Demo.Scope',
  kind: 'passive',
  records: { Mode: record(defineEnum('Demo.Mode', ['OFF', 'ON'])), Wave: record(F32, { array: true }),
    Raw: record(U8, { array: true }), Stamps: record(U64, { array: true }) },
  containers: { Trace: container({ priority: 3 }) },
});
function fill(trace: Product<typeof definition.spec>) {
  if (trace.fits.Wave([1, 2])) trace.add.Wave(new Float32Array(2));
  trace.add.Raw(Buffer.from('raw'));
  trace.add.Stamps(new BigUint64Array(1));
}
const Scope = definition.implement(({ products }) => ({
  start() {
    const trace = products.Trace.open({ priority: 1 });
    trace.add.Mode('ON');
    fill(trace);
    trace.send();
  },
}));
const first = (await testComponent(Scope)).products.Trace[0]?.records[0];
export const wave: number[] = first?.name === 'Wave' ? first.value : [];
`;

const PRODUCT_MISTAKES = {
  wrongRecordValue: ["Mode('ON')", "Mode('OM')", `'"OM"' is not assignable`],
  unknownRecord: ['add.Mode', 'add.Mood', "Property 'Mood' does not exist"],
  unknownContainer: ['Trace.open', 'Track.open', "Property 'Track' does not exist"],
  oneValueForAnArray: ['Wave([1, 2])', 'Wave(1)', "'number' is not assignable"],
  wrongTypedArray: ['new BigUint64Array(1)', 'new Uint8Array(1)', "'readonly bigint[]'"],
  unknownProductOption: ['{ priority: 1 }', '{ prio: 1 }', "'prio' does not exist"],
};

const mistakenFiles = (correct, mistakes) =>
  Object.fromEntries(
    Object.entries(mistakes).map(([name, [right, wrong]]) => [`${name}.ts`, correct.replace(right, wrong)]),
  );

test('correct code compiles with no annotation or cast, and each mistake in it is a plain compile error', async () => {
  const folder = folderWith({
    'correct.ts': CORRECT,
    'tests.ts': TESTS,
    'products.ts': PRODUCTS,
    ...mistakenFiles(CORRECT, MISTAKES),
    ...mistakenFiles(TESTS, TEST_MISTAKES),
    ...mistakenFiles(PRODUCTS, PRODUCT_MISTAKES),
  });
  install(folder);
  const errors = await typecheck(folder);
  const errorsIn = (name) => errors.filter((error) => error.startsWith(`${name}.ts(`)).join('\n');

  expect.soft(errorsIn('correct')).toBe('');
  expect.soft(errorsIn('tests')).toBe('');
  expect.soft(errorsIn('products')).toBe('');
  for (const [name, [, , message]] of Object.entries({ ...MISTAKES, ...TEST_MISTAKES, ...PRODUCT_MISTAKES })) {
    expect.soft(errorsIn(name), name).toContain(message);
    expect.soft(errorsIn(name), name).not.toMatch(/ValuesOf|NoInfer|Settled|NoFields/);
  }
});

test('a library can write declarations for the ports and components that it exports', async () => {
  const cwd = folderWith({ 'library.ts': CORRECT.replaceAll(/^const /gm, 'export const ') });
  install(cwd);
  expect(await typecheck(cwd, { declaration: true })).toEqual([]);
});
