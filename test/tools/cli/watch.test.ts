import { mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { isAlive, tprime } from '../../support/cli.js';
import { ONE_NODE, TWO_NODES, thing } from '../../support/examples.js';
import { folderWith } from '../../support/files.js';
import { until } from '../../support/wait.js';

const saying = (from) => `import { word } from '${from}';\n${thing('{ start: () => log.Said({ text: word }) }')}`;
const word = (text) => `export const word: string = '${text}';`;

function watching(files, ...flags) {
  const cwd = folderWith(files);
  const running = tprime(['run', 't.yaml', '--watch', '--json', ...flags], { cwd });
  return {
    cwd,
    running,
    says: (text) => until(() => running.named('a.Said').some(({ args }) => args.text === text)),
    waits: (times) => until(() => running.stderr.split('waiting for an edit').length > times),
    /** By rename, as many editors do. */
    save(name, text) {
      writeFileSync(join(cwd, '.saving'), text);
      renameSync(join(cwd, '.saving'), join(cwd, name));
    },
  };
}

test('each edit restarts the nodes, a faulty one is shown, and the console keeps its address', async () => {
  const files = { 't.yaml': TWO_NODES, 'thing.ts': saying('./word.js'), 'word.ts': word('one') };
  const { cwd, running, says, waits, save } = watching(files, '--console');
  await says('one');
  save('word.ts', word('two'));
  await says('two');

  save('t.yaml', TWO_NODES.replace('Test.Thing', 'Test.Thng'));
  await waits(1);
  expect(running.stderr).toContain('unknown type "Test.Thng"');
  save('thing.ts', saying('./lib/later.js'));
  save('t.yaml', TWO_NODES);
  await until(() => /later\.js[^]*waiting for an edit/.test(running.stderr));
  mkdirSync(join(cwd, 'lib'));
  save('lib/later.ts', word('three'));
  await says('three');

  const addresses = running.stderr.match(/Console: \S+/g);
  expect([addresses.length >= 3, new Set(addresses).size]).toEqual([true, 1]);
  running.signalGroup('SIGINT');
  expect((await running.ended).status).toBe(0);
  expect(running.named('tprime.NodeStarted').filter(({ args }) => isAlive(args.pid))).toEqual([]);
}, 120_000);

test('a file that only a running node imports is watched too', async () => {
  const late = thing(`{ async start() { log.Said({ text: (await import('./word.js')).word }); } }`);
  const { says, save } = watching({ 't.yaml': TWO_NODES, 'thing.ts': late, 'word.ts': word('one') });
  await says('one');
  save('word.ts', word('two'));
  await says('two');
}, 120_000);

test('a first run that does not compile is waited out, and a killed watcher leaves no node', async () => {
  const files = { 't.yaml': ONE_NODE, 'thing.ts': saying('./word.js'), 'word.ts': 'export const = ;' };
  const { cwd, running, says, waits } = watching(files);
  await waits(1);
  writeFileSync(join(cwd, 'word.ts'), word('one'));
  await says('one');
  running.child.kill('SIGKILL');
  // The node shares the watcher's output, so that closes only when the node has gone too.
  expect((await running.ended).status).toBe('SIGKILL');
}, 120_000);
