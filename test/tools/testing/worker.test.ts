import { once } from 'node:events';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { command, defineComponent } from 'tprime';
import { testComponent } from 'tprime/testing';
import { expect, test } from 'vitest';
import { folderWith } from '../../support/files.js';

test('a component under test can start a worker that is written in TypeScript', async () => {
  const folder = folderWith({
    'work.ts': `import { parentPort } from 'node:worker_threads';
      enum Answer { Right = 42 }
      parentPort!.postMessage(Answer.Right);`,
  });
  let result;
  const Boss = defineComponent({
    name: 'Test.Boss',
    kind: 'passive',
    commands: { WORK: command({}, { kind: 'sync' }) },
  }).implement(() => ({
    commands: {
      WORK() {
        result = once(new Worker(join(folder, 'work.ts')), 'message');
        return 'OK';
      },
    },
  }));
  const t = await testComponent(Boss);
  await t.command.WORK({});
  expect(await result).toEqual([42]);
});
