import { cpSync, readFileSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { TPRIME, launch } from '../support/cli.js';
import { ROOT, folderWith } from '../support/files.js';
import { freePort } from '../support/network.js';
import { ORDINARY_OUTPUT, ORDINARY_PROJECT } from '../support/ordinary-project.js';
import { lacks } from '../support/tools.js';
import { until } from '../support/wait.js';

// A user's shell has none of what npm and vitest have set for this process.
const inherited = Object.keys(process.env).filter((name) =>
  /^(VITEST|npm_(package|lifecycle|config_local))/.test(name),
);
const env = {
  ...Object.fromEntries(inherited.map((name) => [name, undefined])),
  npm_config_audit: 'false',
  npm_config_prefer_offline: 'true',
};

async function sh(cwd, program, ...args) {
  const { status, stdout, stderr } = await launch(program, args, { cwd, env }).ended;
  expect(status, `${program} ${args.join(' ')}\n${stdout}${stderr}`).toBe(0);
  return stdout;
}

function copyOfSource() {
  const copy = folderWith({});
  cpSync(ROOT, copy, { recursive: true, filter: (path) => !['node_modules', 'dist', '.git'].includes(basename(path)) });
  return copy;
}

const WAYS = {
  async 'a tarball'() {
    const source = copyOfSource();
    symlinkSync(join(ROOT, 'node_modules'), join(source, 'node_modules'));
    await sh(source, 'npm', 'pack');
    return join(
      source,
      readdirSync(source).find((name) => name.endsWith('.tgz')),
    );
  },
  async 'a git URL'() {
    const source = copyOfSource();
    const author = ['-c', 'user.name=test', '-c', 'user.email=test@localhost', '-c', 'commit.gpgsign=false'];
    for (const step of [['init'], ['add', '.'], ['commit', '-m', 'Copy']]) await sh(source, 'git', ...author, ...step);
    return `git+file://${source}`;
  },
};

describe.skipIf(lacks('the npm registry (set TPRIME_INSTALL=1)', process.env.TPRIME_INSTALL === '1'))(
  'installed',
  { timeout: 900_000 },
  () => {
    test.each(Object.keys(WAYS))(
      'from %s, it makes a project that tests, runs with its console, and builds',
      async (way) => {
        const home = folderWith({ 'package.json': '{}' });
        await sh(home, 'npm', 'install', await WAYS[way]());
        const files = readdirSync(join(home, 'node_modules/tprime'), { recursive: true });
        expect(files.filter((name) => /^(test|dist\/tools\/(bench|reference))\b|tsbuildinfo/.test(name))).toEqual([]);
        expect(await sh(home, 'npx', 'tprime', 'check', 'tprime:ref')).toContain('is valid');

        const project = join(folderWith({}), 'my rover');
        await sh(home, 'npx', 'tprime', 'new', 'project', project);
        await sh(project, 'npm', 'install');
        await sh(project, 'npx', 'tprime', 'new', 'component', 'Heater');
        expect(await sh(project, 'npm', 'test', '--', '--reporter=json')).toContain('"numPassedTests":3');
        await sh(project, 'npm', 'run', 'check');

        const running = launch('npm', ['start'], { cwd: project, env });
        const url = await until(
          () => running.stdout.includes('counter.Count') && /Console: (\S+)/.exec(running.stdout)[1],
        );
        const paths = [...(await (await fetch(url)).text()).matchAll(/"(\/(?:lib|page)\/.*?)"/g)].map(
          ([, path]) => path,
        );
        // The page loads these later, in a worker.
        paths.push('/page/graphviz-worker.js', '/lib/viz.js');
        expect(await Promise.all(paths.map(async (path) => (await fetch(new URL(path, url))).status))).toEqual(
          Array(6).fill(200),
        );
        running.signalGroup('SIGINT');
        await running.ended;

        await sh(project, 'npm', 'run', 'build');
        const bare = folderWith({});
        writeFileSync(join(bare, 'main'), readFileSync(join(project, 'build/main')), { mode: 0o755 });
        expect(await sh(bare, './main', '--json', '--for', '1s', '--set', 'counter.step=7')).toContain(
          '"name":"counter.Count","value":7',
        );
      },
    );

    test.each(['20.19.0', '22.12.0', '22', '24', '26'])(
      'the demo and an ordinary project run on Node %s',
      async (version) => {
        const home = folderWith({ 'package.json': '{}' });
        const name = `node-${process.platform}-${process.arch}`;
        await sh(home, 'npm', 'install', `${name}@${version}`);
        const node = join(home, 'node_modules', name, 'bin/node');
        expect(await sh(home, node, '--version')).toMatch(`v${version}`);
        const demo = launch(node, [TPRIME, 'run', 'tprime:demo', '--json', '--console'], {
          env: { DEMO_PORT: String(await freePort()) },
        });
        await demo.nth('camera.HeaterOff');
        demo.signalGroup('SIGINT');
        expect(await demo.ended).toMatchObject({ status: 0, stderr: expect.stringMatching(/^Console: \S+\n$/) });

        const cwd = folderWith(ORDINARY_PROJECT);
        symlinkSync(ROOT, join(cwd, 'node_modules/tprime'));
        await sh(cwd, node, TPRIME, 'build', 't.yaml', '--out', 'out');
        for (const program of [[TPRIME, 'run', 't.yaml'], ['out/main']]) {
          const { stdout, stderr } = await launch(node, [...program, '--for', '0s'], { cwd }).ended;
          expect([stderr, stdout.match(/^probe .*/gm)]).toEqual(['', ORDINARY_OUTPUT]);
        }
      },
    );
  },
);
