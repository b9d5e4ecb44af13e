/** Each prints its name and a value. They have to be the same under `tprime run` and in an executable. */
const PROBES = {
  alias: ['aliased', 'aliased'],
  baseUrl: ['based', 'based'],
  json: ['`${calibration.gain} ${gain} ${attributed.gain}`', '3 3 3'],
  decorator: ['new Decorated().value()', '7'],
  oneCopy: ['required.FwBuffer === FwBuffer', 'true'],
  commonJsPackage: ['geoid.height()', '17 plugin'],
  modulePackage: ['stars()', 'vega'],
  data: ["readFileSync(new URL('./data/a b.txt', import.meta.url), 'utf8')", 'spaced'],
  joined: ["readFileSync(join(here, 'data', 'joined.txt'), 'utf8')", 'joined'],
  computed: ["readFileSync(new URL(`../tables/${['b'][0]}.txt`, import.meta.url), 'utf8')", 'table b'],
  required: ["require('./old.cjs').text", 'old'],
  worker: [
    "answerOf(new Worker(new URL('./work.js', import.meta.url), { workerData: 2, argv: ['x'] }))",
    'aliased 2 x inner',
  ],
  commonJsWorker: ["answerOf(new Worker(join(here, 'plain.cjs')))", 'old'],
  workerStack: [
    "once(new Worker(new URL('./fails.ts', import.meta.url)), 'error').then(([e]) => /fails.ts:\\d+/.exec(e.stack))",
    'fails.ts:3',
  ],
};

export const ORDINARY_OUTPUT = Object.entries(PROBES).map(([name, [, value]]) => `probe ${name} ${value}`);

export const ORDINARY_PROJECT = {
  't.yaml': 'name: T\ncomponents: [./src/c.ts]\ninstances: { c: { type: T.C } }',
  'tsconfig.json':
    '{ "extends": "./settings/base", /* a comment */ "compilerOptions": { "experimentalDecorators": true, } }',
  'settings/base.json': '{ "compilerOptions": { "baseUrl": "..", "paths": { "@lib/*": ["absent/*", "lib/*"] } } }',
  'lib/aliased.ts': "export const aliased: string = 'aliased';",
  'lib/based/index.ts': "export const based: string = 'based';",
  'lib/calibration.json': '{ "gain": 3, "class": 1, "not a name": 2 }',
  'lib/answer.ts': `import { once } from 'node:events';
    export const answerOf = async (worker: any) => (await once(worker, 'message'))[0];`,
  'tables/b.txt': 'table b',
  'src/data/a b.txt': 'spaced',
  'src/data/joined.txt': 'joined',
  'src/data/unused.txt': '',
  'src/old.cjs': "exports.text = 'old';",
  'src/plain.cjs': "require('node:worker_threads').parentPort.postMessage(require('./old.cjs').text);",
  'src/fails.ts': "interface Unused {\n}\nthrow new Error('in a worker');",
  'src/inner.ts': `import { parentPort } from 'node:worker_threads';
    import { U32 } from 'tprime';
    parentPort!.postMessage(U32 && 'inner');`,
  'src/work.ts': `import { Worker, parentPort, workerData } from 'node:worker_threads';
    import { aliased } from '@lib/aliased';
    import { answerOf } from '@lib/answer.js';
    const inner: string = await answerOf(new Worker(new URL('inner.ts', import.meta.url)));
    parentPort!.postMessage([aliased, workerData, process.argv[2], inner].join(' '));`,
  'node_modules/geoid/package.json': '{ "name": "geoid", "dependencies": { "plugin": "*" } }',
  'node_modules/geoid/index.js': `const read = () => require('fs').readFileSync(__dirname + '/table.txt', 'utf8');
    exports.height = (name = 'plugin') => read() + ' ' + require(name);`,
  'node_modules/geoid/table.txt': '17',
  'node_modules/plugin/package.json': '{ "name": "plugin" }',
  'node_modules/plugin/index.js': "module.exports = 'plugin';",
  'node_modules/@sky/stars/package.json': '{ "type": "module", "exports": "./lib/main.js" }',
  'node_modules/@sky/stars/lib/main.js': `import { readFileSync } from 'node:fs';
    import { fileURLToPath } from 'node:url';
    const __dirname = fileURLToPath(new URL('.', import.meta.url));
    export const stars = () => readFileSync(__dirname + '../stars.txt', 'utf8');`,
  'node_modules/@sky/stars/stars.txt': 'vega',
  'src/required.cjs': "module.exports = require('tprime');",
  'src/c.ts': `import { once } from 'node:events';
    import { readFileSync } from 'node:fs';
    import { createRequire } from 'node:module';
    import { dirname, join } from 'node:path';
    import { fileURLToPath } from 'node:url';
    import { Worker } from 'node:worker_threads';
    import { FwBuffer, defineComponent } from 'tprime';
    import geoid from 'geoid';
    import { stars } from '@sky/stars';
    import { aliased } from '@lib/aliased';
    import { answerOf } from '@lib/answer';
    import { based } from 'lib/based';
    import calibration, { gain } from '../lib/calibration.json';
    import attributed from '@lib/calibration.json' with { type: 'json' };
    import required from './required.cjs';
    const here = dirname(fileURLToPath(import.meta.url));
    const require = createRequire(import.meta.url);
    const seven = (_: object, __: string, method: PropertyDescriptor) => void (method.value = () => 7);
    class Decorated { @seven value() { return 0; } }
    export const C = defineComponent({ name: 'T.C', kind: 'passive' }).implement(() => ({
      async start() {
        ${Object.entries(PROBES)
          .map(([name, [code]]) => `console.log('probe ${name} ' + await (${code}));`)
          .join('\n')}
      },
    }));`,
};
