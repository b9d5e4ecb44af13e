// Opt-in: TPRIME_GDS=/path/to/fprime-gds TPRIME_GDS_VERSION=4.1 npx vitest run real-gds

import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { launch, tprime } from '../support/cli.js';
import { ROOT, folderWith } from '../support/files.js';
import { freePort } from '../support/network.js';

const { TPRIME_GDS: program, TPRIME_GDS_VERSION: version = '4.1' } = process.env;
const KEY = '0xfeedcafe';
const eventually = (condition) => vi.waitUntil(condition, { timeout: 40_000, interval: 100 });

/** The reference vehicle, with one more signal generator on a second node. */
const topology = (linkPort) => `name: Ref
include: [${join(ROOT, 'topologies', version === '3.5' ? 'ref-3.5.yaml' : 'ref.yaml')}]
instances: { SG3: { type: Ref.SignalGen, node: payload } }
connections: [fastGroup.RateGroupMemberOut -> SG3.schedIn]
links: [{ between: [flight, payload], tcp: { port: ${linkPort} } }]`;

async function groundSystem(cwd, port) {
  const webPort = await freePort();
  const options = {
    dictionary: 'dictionary.json',
    logs: 'logs',
    'file-storage-directory': join(cwd, 'ground'),
    'gui-addr': '127.0.0.1',
    'gui-port': webPort,
    'ip-address': '127.0.0.1',
    'ip-port': port,
  };
  const sockets = ['--zmq-transport', `ipc://${cwd}/in`, `ipc://${cwd}/out`];
  const flags = Object.entries(options).flatMap(([name, value]) => [`--${name}`, String(value)]);
  const gds = launch(program, ['--no-app', ...flags, ...sockets], { cwd, env: { BROWSER: 'true' } });

  async function request(path, method = 'GET', body) {
    const json = body && !(body instanceof FormData);
    const init = {
      method,
      body: json ? JSON.stringify(body) : body,
      headers: json ? { 'Content-Type': 'application/json' } : {},
    };
    const response = await fetch(`http://127.0.0.1:${webPort}${path}`, init);
    const text = await response.text();
    if (!response.ok) throw new Error(`${path}: ${text}`);
    return JSON.parse(text.replaceAll('NaN', 'null'));
  }
  await eventually(() => {
    if (gds.status !== undefined) throw new Error(gds.stdout + gds.stderr);
    return request('/dictionary/commands').catch(() => false);
  });

  async function history(kind) {
    const { dictionary } = await request(`/dictionary/${kind}`);
    const seen = [];
    const poll = async () => {
      for (const item of (await request(`/${kind}?session=test`)).history)
        seen.push({ ...item, name: dictionary[item.id].full_name });
    };
    await poll();
    /** Waits for an entry, and forgets it. */
    return (name, accept = () => true) =>
      eventually(async () => {
        await poll();
        const at = seen.findIndex((item) => item.name === name && accept(item));
        return at >= 0 && seen.splice(at, 1)[0];
      });
  }
  const command = (name, ...args) => request(`/commands/${name}`, 'PUT', { key: KEY, arguments: args.map(String) });
  return { request, command, event: await history('events'), channel: await history('channels') };
}

test.runIf(program)(`GDS ${version} operates the reference vehicle`, { timeout: 300_000 }, async () => {
  const cwd = folderWith({ 'vehicle.yaml': topology(await freePort()) });
  writeFileSync(join(cwd, 'dictionary.json'), (await tprime(['dict', 'vehicle.yaml'], { cwd }).ended).stdout);
  const port = await freePort();
  const { request, command, event, channel } = await groundSystem(cwd, port);
  const fly = () => tprime(['run', 'vehicle.yaml', '--json', '-a', '127.0.0.1', '-p', String(port)], { cwd });
  let vehicle = fly();

  await channel('SG1.Output');
  await channel('SG3.Setup', ({ val }) => val.type === 'SINE');
  await command('cmdDisp.CMD_NO_OP_STRING', 'hello');
  expect((await event('cmdDisp.NoOpStringReceived')).display_text).toBe('Received a NO-OP string=hello');
  await event('cmdDisp.OpCodeCompleted');

  await command('SG3.Settings', 'SQUARE', 7);
  expect((await event('SG3.SettingsChanged')).display_text).toBe('Now a SQUARE with a period of 7 ticks');
  await command('SG3.Settings', 'SQUARE', 0);
  expect((await event('cmdDisp.OpCodeError')).display_text).toContain('VALIDATION_ERROR');

  const content = randomBytes(10_001);
  const form = new FormData();
  form.append('up.bin', new Blob([content]), 'up.bin');
  await request('/upload/files', 'POST', form);
  await event('fileUplink.FileReceived');
  expect(readFileSync(join(cwd, 'tprime-data/files/up.bin')).equals(content)).toBe(true);
  await command('fileDownlink.SendFile', 'up.bin', 'down.bin');
  await event('fileDownlink.FileSent');
  const downlinked = join(cwd, 'ground/fprime-downlink/down.bin');
  await eventually(() => existsSync(downlinked) && readFileSync(downlinked).equals(content));

  const text = 'R00:00:00.5 cmdDisp.CMD_NO_OP_STRING "first"\nA2020-001T00:00:00 SG3.Toggle\n';
  await request('/sequence', 'PUT', { key: KEY, name: 'try.seq', text, uplink: 'true' });
  await event('fileUplink.FileReceived');
  await command('cmdSeq.CS_RUN', '/seq/try.bin', 'BLOCK');
  await event('SG3.Toggled');
  await event('cmdSeq.CS_SequenceComplete');

  for (const [generator, amplitude] of [
    ['SG1', 2.5],
    ['SG3', 4.5],
  ]) {
    await command(`${generator}.AMPLITUDE_PRM_SET`, amplitude);
    await command(`${generator}.AMPLITUDE_PRM_SAVE`);
    await event('prmDb.PrmIdAdded');
  }
  await command('prmDb.PRM_SAVE_FILE');
  await event('prmDb.PrmFileSaveComplete');
  const warnings = vehicle
    .records()
    .filter(({ severity, name }) => /WARNING|FATAL/.test(severity) && !name.endsWith('ConnectFailed'));
  expect(warnings).toEqual([]);
  vehicle.child.kill('SIGINT');
  expect((await vehicle.ended).status).toBe(0);

  const restartedAt = Date.now() / 1000;
  vehicle = fly();
  const sinceRestart = ({ time }) => time.seconds + time.microseconds / 1e6 > restartedAt;
  expect([
    (await channel('SG1.Amplitude', sinceRestart)).val,
    (await channel('SG3.Amplitude', sinceRestart)).val,
  ]).toEqual([2.5, 4.5]);
  expect((await vehicle.nth('SG3.Amplitude')).value).toBe(4.5);
});
