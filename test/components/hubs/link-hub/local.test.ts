import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync, mkdirSync, readFileSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { start, topologyOf } from '../../../support/deploy.js';
import { folderWith } from '../../../support/files.js';
import { ends, on } from '../../../support/links.js';
import { until } from '../../../support/wait.js';

function linkedLocally(local = {}, name = 'Test') {
  const [a, b] = ends();
  const links = [{ between: ['right', 'left'], local }];
  const topology = topologyOf({ a: on('left', a), b: on('right', b) }, ['a.send -> b.take'], { name, links });
  async function delivers() {
    const before = b.calls.take.length;
    a.out.send({ n: 7 });
    await until(() => b.calls.take.length > before);
  }
  return { run: (node) => start(topology, { node }), delivers };
}

/** The folder in which sockets are kept when no path is given. */
function usualFolder() {
  const temporary = folderWith({});
  vi.stubEnv('TMPDIR', temporary);
  onTestFinished(() => vi.unstubAllEnvs());
  return join(temporary, `tprime-${process.getuid()}`);
}

const causeOfFailure = async ({ logged }) => (await until(() => logged('right_to_left.driver.ListenFailed')[0])).cause;

test("LINK-33 a local link needs no setting, is its owner's alone, and leaves no file", async () => {
  const folder = usualFolder();
  const { run, delivers } = linkedLocally({}, `../${'Long name '.repeat(20)}`);
  await run('left');
  const { deployment } = await run('right');
  await delivers();
  const [socket] = readdirSync(folder);
  expect([folder, join(folder, socket)].map((path) => statSync(path).mode & 0o777)).toEqual([0o700, 0o600]);
  await deployment.stop();
  expect(readdirSync(folder)).toEqual([]);
});

test('LINK-34 a socket left by a crash is replaced, and one that was cleaned away is made again', async () => {
  const path = join(folderWith({}), 'link.sock');
  spawnSync(process.execPath, [
    '-e',
    `net.createServer().listen(process.argv[1], () => process.kill(process.pid, 'SIGKILL'))`,
    path,
  ]);
  expect(existsSync(path)).toBe(true);
  const { run, delivers } = linkedLocally({ path });
  const right = await run('right');
  expect(right.logged('right_to_left.driver.Listening')).toEqual([{ path }]);
  rmSync(path);
  await run('left');
  await delivers();
});

test('LINK-35 it takes the place of no live socket and no other file, and trusts no open folder', async () => {
  const folder = folderWith({ 'notes.txt': 'mine' });
  const first = linkedLocally({ path: join(folder, 'link.sock') });
  await first.run('right');
  await first.run('left');
  await first.delivers();
  const failureAt = async (local) => causeOfFailure(await linkedLocally(local).run('right'));
  expect(await failureAt({ path: join(folder, 'link.sock') })).toBe('another process listens there');
  await first.delivers();
  expect(await failureAt({ path: join(folder, 'notes.txt') })).toBe('something other than a socket has that name');
  expect(readFileSync(join(folder, 'notes.txt'), 'utf8')).toBe('mine');
  expect(await failureAt({ path: join(folder, 'x'.repeat(110)) })).toContain('at most');

  const usual = usualFolder();
  mkdirSync(usual);
  chmodSync(usual, 0o777);
  expect(await failureAt({})).toContain('is not a folder that only this user can open');
});
