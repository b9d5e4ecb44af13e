import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { authority } from '../../../support/certificates.js';
import { folderWith } from '../../../support/files.js';
import { ends, pair } from '../../../support/links.js';
import { dial, freePort, listen } from '../../../support/network.js';
import { lacks } from '../../../support/tools.js';
import { faultsOf } from '../../../support/topologies.js';
import { until } from '../../../support/wait.js';

const keyFile = (text = randomBytes(32).toString('hex')) => join(folderWith({ key: `${text}\r\n` }), 'key');

async function meet(listenerTls, diallerTls, settings = {}) {
  const [a, b] = ends();
  const port = await freePort();
  const right = await (await pair(a, b, { settings: { port, tls: listenerTls } }))('right');
  const left = await (
    await pair(a, b, { settings: { port: (await settings.through?.(port)) ?? port, tls: diallerTls } })
  )('left');
  a.out.send({ n: 0x53454352 });
  return { left, right, b };
}

test('LINK-13 a pre-shared key from a file or the environment hides the calls, and silent strays change nothing', async () => {
  const key = randomBytes(32).toString('hex');
  vi.stubEnv('LINK_KEY', key);
  onTestFinished(() => vi.unstubAllEnvs());
  let seen;
  const through = async (port) => {
    for (let i = 0; i < 3; i++) await dial(port);
    const proxy = await listen(0, async (near) => (seen = near.pause()).pipe(await dial(port)).pipe(near));
    return proxy.port;
  };
  const { b, left, right } = await meet({ pskFile: keyFile(key) }, { pskEnv: 'LINK_KEY' }, { through });
  await until(() => b.calls.take.length);
  expect(seen.received().toString('latin1')).not.toMatch(/SECR|tprime link/);
  expect([...left.events, ...right.events].filter(({ text }) => text.includes(key))).toEqual([]);
  expect([await left.deployment.stop(), await right.nth('PeerStopped')]).toEqual([{ ok: true }, { peer: 'left' }]);
});

test.each([
  ['another key', () => ({ pskFile: keyFile() })],
  ['no TLS', () => undefined],
])('LINK-13 a dialler with %s is refused', async (_, tls) => {
  const { right } = await meet({ pskFile: keyFile() }, tls());
  expect((await right.nth('Refused')).cause).toMatch(/^TLS failed: /);
  expect(right.named('Connected')).toEqual([]);
});

test.each([
  [() => ({ pskFile: keyFile('hunter2 hunter2 hunter2 hunter2 hunter2') }), 'must be 32 to 512 hexadecimal digits'],
  [() => ({ pskFile: `${keyFile()}.absent` }), 'tls.pskFile: cannot read'],
  [() => ({ pskEnv: 'TPRIME_UNSET' }), 'the environment variable TPRIME_UNSET is not set'],
  [() => ({ caFile: keyFile(), certFile: keyFile(), keyFile: keyFile('hunter2') }), 'tls.caFile holds no certificate'],
])('LINK-13 an unusable secret stops the start, and is not shown: %#', async (tls, message) => {
  const run = await pair(...ends(), { settings: { tls: tls() } });
  for (const node of ['left', 'right']) {
    const error = await run(node).catch((thrown) => thrown);
    expect([error.message.includes(message), error.message.includes('hunter2')]).toEqual([true, false]);
  }
});

test('LINK-13 a secret written where a name belongs, or half a configuration, is refused by the check', async () => {
  const env = { KEY: randomBytes(16).toString('hex') };
  const faults = (tls) =>
    faultsOf(`name: T\ninstances: {}\nlinks: [{ between: [a, b], tcp: { port: 1, tls: ${tls} } }]`, { env });
  expect(await faults('{ pskEnv: "${KEY}" }')).toEqual([
    expect.stringMatching(/pskEnv: expected the name of an environment variable, not its value\.$/),
  ]);
  expect(await faults('{ certFile: a }')).toEqual([
    expect.stringContaining('needs pskFile or pskEnv alone, or else caFile'),
  ]);
});

describe.skipIf(lacks('openssl'))('mutual certificates', () => {
  test('LINK-14 each end can have its own', async () => {
    const sign = authority();
    const { caFile, ...listener } = sign('flight', 'DNS:flight');
    const { certFile, keyFile } = sign('payload');
    const tls = { caFile, serverName: 'flight', listener, dialler: { certFile, keyFile } };
    const { b } = await meet(tls, tls);
    expect(await until(() => b.calls.take[0])).toEqual({ n: 0x53454352 });
  });

  test("LINK-14 a dialler of another authority is refused, and so is a listener under another's name", async () => {
    const ours = authority();
    const theirs = authority();
    const server = ours('flight');
    const { right } = await meet(server, { ...theirs('intruder'), caFile: server.caFile });
    expect((await right.nth('Refused')).cause).toMatch(/^TLS failed: .*(VERIFY|CERT)/);
    const { left } = await meet(ours('other', 'DNS:other'), ours('payload'));
    expect((await left.nth('ConnectFailed')).cause).toMatch(/^TLS failed: /);
    expect([...right.named('Connected'), ...left.named('Connected')]).toEqual([]);
  });

  test('LINK-14 a certificate cannot stand in for a pre-shared key', async () => {
    const { left } = await meet(authority()('flight'), { pskFile: keyFile() });
    expect((await left.nth('ConnectFailed')).cause).toMatch(/^TLS failed: /);
  });
});
