import { defineComponent } from 'tprime';
import { LogControl } from 'tprime/components';
import { BufferedLogOutput, Logging, StringOutput, TextLogOutput } from 'tprime/io';
import { testComponent, testTopology } from 'tprime/testing';
import { expect, test } from 'vitest';
import { tprime } from '../../support/cli.js';
import { folderWith } from '../../support/files.js';
import { freePort } from '../../support/network.js';

function recording(options) {
  const texts = [];
  return { texts, logging: new Logging({ outputs: [{ write: ({ text }) => texts.push(text) }], ...options }) };
}

// The numeric rows are what C's printf gives.
test.each([
  ['%d %5d %-5d| %05d %+d % d', [1, 2, 3, -4, 5, 6], '1     2 3    | -0004 +5  6'],
  ['%x %#06X %o %lu %.3d', [255, 255, 8, 2n ** 64n - 1n, 7], 'ff 0X00FF 10 18446744073709551615 007'],
  ['%f %.2f %8.3f %e %g', [1, 2.675, -3.14159, 12345.678, 0.00001], '1.000000 2.67   -3.142 1.234568e+04 1e-05'],
  ['%s %.2s %5s %c 100%%', ['%d', 'abc', 'x', 65], '%d ab     x A 100%'],
  ['%j %o %d', [{ a: 1 }, 'text', 'not a number'], `{"a":1} 'text' not a number`],
  ['%d and %d', [1], '1 and %d'],
  ['more', ['%s', { a: 1 }], 'more %s { a: 1 }'],
])('%j is formatted', (format, args, text) => {
  const { texts, logging } = recording();
  logging.logger('a').info(format, ...args);
  expect(texts).toEqual([text]);
});

test('each logger has a filter that can change, and nothing is formatted below it', () => {
  const { texts, logging } = recording({ level: 'warn' });
  const a = logging.logger('a');
  const b = logging.logger('b');
  let formatted = 0;
  a.info('%s', { toString: () => formatted++ });
  expect([logging.setLevel('debug', 'b'), logging.setLevel('debug', 'c')]).toEqual([true, false]);
  for (const { debug, critical } of [a, b]) [debug, critical].forEach((write, index) => write('%d', index));
  expect([texts, formatted, a.isEnabled('info'), b.isEnabled('info')]).toEqual([['1', '0', '1'], 0, false, true]);
  logging.setLevel('off');
  expect([b.level, logging.logger('c').isEnabled('critical')]).toEqual(['off', false]);
  expect(() => logging.setLevel('loud')).toThrow('is not a log level');
});

test('no value and no output can make logging throw, loop or grow without bound', () => {
  const { texts, logging } = recording();
  const { info } = logging.logger('a');
  const removers = [() => info('again'), () => JSON.parse('')].map((write) => logging.addOutput({ write }));
  info('%j', 1n);
  for (const remove of removers) remove();
  info('x'.repeat(100_000));
  expect([texts[0], texts[1].length, logging.dropped]).toEqual([
    expect.stringContaining('could not be formatted'),
    8192,
    2,
  ]);
});

test('a buffered output counts what it drops, and marks the place', () => {
  const text = new StringOutput(999);
  const buffered = new BufferedLogOutput(new TextLogOutput(text), 2);
  const clock = { time: () => ({ seconds: 1, microseconds: 5000 }) };
  const { error } = new Logging({ outputs: [buffered], clock }).logger('a');
  for (const word of ['one', 'two\x1b\n', 'three', 'four']) error(word);
  expect([text.text, buffered.dropped, buffered.flush(1)]).toEqual(['', 2, 1]);
  error('five');
  buffered.flush();
  expect(text.text.replaceAll('1970-01-01T00:00:01.005Z  ', '').split('\n')).toEqual([
    'error     a  one',
    'error     a  two\\u001b\\n',
    'warn      tprime  2 log line(s) were dropped here, since the buffer was full',
    'error     a  five',
    '',
  ]);
});

const Chatty = defineComponent({ name: 'T.Chatty', kind: 'passive' }).implement(({ clock, logger }) => ({
  start: () => void clock.every(1000, () => logger.debug('at %d ms', clock.now())),
}));

test("a component's logger has the deployment's clock, and its filter can be commanded", async () => {
  const instances = { a: { type: Chatty }, b: { type: Chatty, logLevel: 'debug' }, logs: { type: LogControl } };
  const t = await testTopology({ name: 'T', instances });
  await t.advance(1500);
  expect(await t.command('logs.SET_LOG_LEVEL', { instance: 'c', level: 'OFF' })).toBe('VALIDATION_ERROR');
  await t.command('logs.SET_LOG_LEVEL', { instance: '', level: 'OFF' });
  await t.command('logs.SET_LOG_LEVEL', { instance: 'a', level: 'DEBUG' });
  await t.advance(1000);
  expect(t.logLines.map(({ name, text }) => `${name} ${text}`)).toEqual(['b at 1000 ms', 'a at 2000 ms']);
  expect(t.logLines[1].time.seconds - t.logLines[0].time.seconds).toBe(1);
});

test('a component test sees every level', async () => {
  const t = await testComponent(Chatty);
  await t.advance(1000);
  expect(t.logLines).toMatchObject([{ level: 'debug', text: 'at 1000 ms' }]);
});

test('tprime run prints log lines, tags what else a node prints, and keeps both out of JSON', async () => {
  const cwd = folderWith({
    'c.mjs': `import { defineComponent } from 'tprime';
      export const C = defineComponent({ name: 'C', kind: 'passive' }).implement(({ logger, node }) => ({
        start() { process.stdout.write('half'); logger.debug('in %s', node); console.log(' a line'); console.error('oops'); } }));`,
    't.yaml': `{ name: T, components: [./c.mjs], instances: { a: { type: C }, b: { type: C, node: far } },
      links: [{ between: [near, far], tcp: { port: ${await freePort()} } }] }`,
  });
  const run = (...more) => tprime(['run', 't.yaml', '--for', '0s', '--log-level', ...more], { cwd }).ended;
  const text = await run('b=debug');
  expect(text.stdout.match(/debug.*/g)).toEqual(['debug        b  in far']);
  expect(text.stdout).toMatch(/^\[far\] half a line$/m);
  expect(text.stderr).toMatch(/^\[near\] oops$/m);
  const json = await run('debug', '--json');
  expect([json.records().some(({ kind }) => kind === 'log'), json.stderr.match(/debug/g).length]).toEqual([false, 2]);
  expect(await run('c=debug')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('There is no instance "c"'),
  });
});
