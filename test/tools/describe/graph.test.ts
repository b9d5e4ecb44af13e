import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { tprime } from '../../support/cli.js';
import { ROOT, folderWith } from '../../support/files.js';
import { validatorOf } from '../../support/json-schema.js';

const printed = async (...args) => (await tprime(args).ended).stdout;

test('a graph is grouped by node, without the parts of its links', async () => {
  expect((await printed('graph', 'tprime:demo')).split('\n')).toEqual([
    'flowchart LR',
    '  subgraph n0["flight (tcp to payload)"]',
    '    i2[["thermostat<br/>Demo.Thermostat"]]',
    '  end',
    '  subgraph n1["payload (tcp to flight)"]',
    '    i0["timer<br/>Svc.Timer"]',
    '    i1[["camera<br/>Demo.Camera"]]',
    '  end',
    '  i0 -->|"tick[0] → run"| i1',
    '  i1 ==>|"reading → readingIn"| i2',
    '  i2 ==>|"heater → SET_HEATER"| i1',
    '',
  ]);
});

test('pattern wiring is hidden unless asked for', async () => {
  const dot = (...more) => printed('graph', 'tprime:ref', '--format', 'dot', ...more);
  expect([await dot(), await dot('--patterns')].map((text) => text.includes('label="telemetry"'))).toEqual([
    false,
    true,
  ]);
});

test("a topology's name stays text in SVG", async () => {
  const name = '<script>"]; \\N &lt;\\';
  const file = join(
    folderWith({ 't.json': JSON.stringify({ name, instances: { node: { type: 'Svc.BufferManager' } } }) }),
    't.json',
  );
  const texts = [...(await printed('graph', file, '--format', 'svg')).matchAll(/<text.*?>(.*?)</g)].map(
    ([, text]) => text,
  );
  expect(texts).toEqual(['&lt;script&gt;&quot;]; \\N &amp;lt;\\', 'main', 'node', 'Svc.BufferManager']);
});

const validator = (text) => validatorOf(JSON.parse(text));
const shipped = validator(readFileSync(join(ROOT, 'dist/topology.schema.json'), 'utf8'));

test('the JSON Schema accepts every shipped topology', () => {
  const files = readdirSync(join(ROOT, 'topologies'), { recursive: true }).filter((name) => name.endsWith('.yaml'));
  const refused = files.filter((name) => !shipped(parse(readFileSync(join(ROOT, 'topologies', name), 'utf8'))));
  expect([files.length > 10, refused]).toEqual([true, []]);
});

test("the JSON Schema knows keys and configuration, also of a project's own components", async () => {
  const withConfig = (type, config) => ({ instances: { a: { type, config } } });
  const camera = withConfig('Demo.Camera', { startCelsius: 'warm' });
  const wrong = [
    { instance: {} },
    withConfig('Svc.Timer', { hertz: 1 }),
    { links: [{ between: ['a', 'b'], tcp: { port: 1e6 } }] },
  ];
  expect([...wrong, camera].map((topology) => shipped(topology))).toEqual([false, false, false, true]);
  expect(validator(await printed('schema', 'tprime:demo'))(camera)).toBe(false);
});
