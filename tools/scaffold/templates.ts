// What `tprime new` writes. Every name that is put in has been checked to be an identifier.

export interface ComponentNames {
  /** Such as `Power.Heater`. */
  readonly type: string;
  readonly exported: string;
  readonly file: string;
}

export function componentFiles({ type, exported, file }: ComponentNames): Record<string, string> {
  return {
    [`components/${file}.ts`]: `import { Sched, U32, channel, command, defineComponent, event, input } from 'tprime';
import { z } from 'zod';

export const ${exported} = defineComponent({
  name: '${type}',
  description: 'Counts its ticks.',
  kind: 'active',
  config: z.object({ step: z.int().min(1).max(1000).default(1) }),
  inputs: { run: input.async(Sched) },
  commands: { RESET: command({ to: U32 }) },
  events: { WasReset: event('ACTIVITY_HI', 'Count reset to {}', { to: U32 }) },
  telemetry: { Count: channel(U32) },
}).implement(({ config, log, tlm }) => {
  let count = 0;
  return {
    inputs: {
      run() {
        count = (count + config.step) % 2 ** 32;
        tlm.Count(count);
      },
    },
    commands: {
      RESET({ to }) {
        count = to;
        log.WasReset({ to });
        return 'OK';
      },
    },
  };
});
`,
    [`test/${file}.test.ts`]: `import { testComponent } from 'tprime/testing';
import { expect, test } from 'vitest';
import { ${exported} } from '../components/${file}.js';

test('it counts on from where it is reset to', async () => {
  const t = await testComponent(${exported}, { config: { step: 2 } });
  expect(await t.command.RESET({ to: 10 })).toBe('OK');
  t.in.run({ context: 0 });
  await t.drain();

  expect(t.events.WasReset).toEqual([{ to: 10 }]);
  expect(t.tlm.Count).toEqual([12]);
});
`,
  };
}

interface ProjectNames {
  readonly packageName: string;
  readonly namespace: string;
  readonly tarball: string;
  readonly versions: Readonly<Record<string, string>>;
}

const json = (value: unknown): string => `${JSON.stringify(value, undefined, 2)}\n`;

export function projectFiles({ packageName, namespace, tarball, versions }: ProjectNames): Record<string, string> {
  return {
    'package.json': json({
      name: packageName,
      private: true,
      type: 'module',
      scripts: {
        start: 'tprime run topology.yaml --console',
        dev: 'tprime run topology.yaml --console --watch --control tprime-data/control.sock',
        test: 'vitest run',
        check: 'tsc && tprime check topology.yaml',
        build: 'tprime build topology.yaml --out build',
      },
      dependencies: { tprime: `file:${tarball}`, zod: versions.zod },
      devDependencies: Object.fromEntries(
        ['@types/node', 'typescript', 'vitest'].map((name) => [name, versions[name]]),
      ),
    }),
    'tsconfig.json': json({
      compilerOptions: {
        target: 'ES2023',
        module: 'NodeNext',
        types: ['node'],
        strict: true,
        skipLibCheck: true,
        noEmit: true,
      },
      exclude: ['build', 'node_modules'],
    }),
    '.vscode/launch.json': json({
      version: '0.2.0',
      configurations: [
        {
          name: 'Run the topology',
          type: 'node',
          request: 'launch',
          program: '${workspaceFolder}/node_modules/tprime/bin/tprime.js',
          args: ['run', 'topology.yaml', '--inspect'],
          cwd: '${workspaceFolder}',
          console: 'integratedTerminal',
          autoAttachChildProcesses: true,
          skipFiles: ['<node_internals>/**', '${workspaceFolder}/node_modules/**'],
        },
        { name: 'Attach to a node', type: 'node', request: 'attach', port: 9229, restart: true },
      ],
    }),
    '.gitignore': 'node_modules/\nbuild/\ntprime-data/\n',
    'README.md': `# ${namespace}

A tprime deployment. After \`npm install\`:

| Command | Does |
| --- | --- |
| \`npm start\` | Runs topology.yaml, and prints the address of its console |
| \`npm run dev\` | Does the same, and starts again whenever you save a file |
| \`npx tprime send tprime-data/control.sock counter.RESET to=0\` | Sends a command while \`npm run dev\` runs |
| \`npm test\` | Runs the tests |
| \`npm run check\` | Checks the types and the topology |
| \`npm run build\` | Writes an executable for each node into build/ |
| \`npx tprime new component NAME\` | Adds a component and its test |

The manual is in node_modules/tprime/README.md. ${tarball} is the tprime that made this project; keep it in version control.
`,
    'topology.yaml': `# yaml-language-server: $schema=node_modules/tprime/dist/topology.schema.json
name: ${namespace}
components:
  - ./components/counter.ts

# A node that is stuck for this long is ended, so that a supervisor or systemd can start it again.
timeouts: { hangMs: 10000 }

instances:
  timer: { type: Svc.Timer, config: { hz: 2 } }
  counter: { type: ${namespace}.Counter }

connections:
  - timer.tick -> counter.run
`,
    ...componentFiles({ type: `${namespace}.Counter`, exported: 'Counter', file: 'counter' }),
    'test/topology.test.ts': `import { testTopology } from 'tprime/testing';
import { expect, test } from 'vitest';

test('the timer drives the counter', async () => {
  const t = await testTopology('topology.yaml');
  await t.advance('1m'); // of virtual time
  expect(t.valuesOf('counter.Count').at(-1)).toBe(120);
});
`,
  };
}
