import { expect, test } from 'vitest';
import { launch, tprime } from '../support/cli.js';
import { folderWith } from '../support/files.js';
import { dial, freePort, listen } from '../support/network.js';
import { install } from '../support/typecheck.js';

function run(type, port) {
  const cwd = folderWith({ 't.yaml': `name: T\ninstances: { d: { type: Drv.${type}, config: { port: ${port} } } }` });
  return tprime(['run', 't.yaml', '--json'], { cwd });
}

async function after(event, running) {
  await running.nth(`d.${event}`);
  return running;
}

const SITUATIONS = {
  'a server that no client came to': (port) => after('Listening', run('TcpServer', port)),
  'a server whose client never closes': async (port) => {
    const running = await after('Listening', run('TcpServer', port));
    await dial(port, { allowHalfOpen: true });
    return after('Connected', running);
  },
  'a server whose client has gone': async (port) => {
    const running = await after('Listening', run('TcpServer', port));
    (await dial(port)).destroy();
    return after('Disconnected', running);
  },
  'a server whose port is taken': async (port) => {
    await listen(port);
    return after('ListenFailed', run('TcpServer', port));
  },
  'a client that never connected': (port) => after('ConnectFailed', run('TcpClient', port)),
  'a connected client': async (port) => {
    await listen(port);
    return after('Connected', run('TcpClient', port));
  },
};

// The command line complains on standard error if it has to end the process.
test.each(Object.keys(SITUATIONS))('TCP-15 the process of %s exits by itself when stopped', async (situation) => {
  const running = await SITUATIONS[situation](await freePort());
  running.child.kill('SIGINT');
  expect(await running.ended).toMatchObject({ status: 0, stderr: '' });
});

test('UART-8 serialport loads only when a UART starts, and never in a worker thread', async () => {
  const cwd = folderWith({
    'main.js': `import { createRequire } from 'node:module';
      import { Worker, isMainThread } from 'node:worker_threads';
      import { createDeployment } from 'tprime';
      import { LinuxUartDriver } from 'tprime/components';
      const loaded = () => Object.keys(createRequire(import.meta.url).cache).some((file) => file.includes('serialport'));
      const deployment = await createDeployment({ name: 'T', instances: { u: { type: LinuxUartDriver, config: { device: 'absent' } } } });
      const before = loaded();
      const error = await deployment.start().catch(({ message }) => message);
      await deployment.stop();
      console.log(before, loaded(), error);
      if (isMainThread) new Worker(new URL(import.meta.url));`,
  });
  install(cwd);
  const { stdout } = await launch(process.execPath, ['main.js'], { cwd, env: { NO_COLOR: '1' } }).ended;
  expect(stdout).toMatch(/^false true undefined\nfalse false .*a UART cannot be used in a worker thread/);
});
