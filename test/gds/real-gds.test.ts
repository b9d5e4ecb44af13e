// Opt-in: TPRIME_GDS=/path/to/fprime-gds TPRIME_GDS_VERSION=4.1 npx vitest run real-gds

import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { F32, serialize } from 'tprime';
import { expect, test } from 'vitest';
import { readParameterFile, writeParameterFile } from '../../components/services/prm-db/parameter-file.js';
import { launch, tprime } from '../support/cli.js';
import { ROOT, folderWith } from '../support/files.js';
import { freePort } from '../support/network.js';
import { KEY, eventually, groundSystem, program, version } from '../support/real-gds.js';

/** The reference vehicle, with one more signal generator on a second node. */
const topology = (linkPort) => `name: Ref
include: [${join(ROOT, 'topologies', version === '3.5' ? 'ref-3.5.yaml' : 'ref.yaml')}]
instances: { SG3: { type: Ref.SignalGen, node: payload, baseId: 0x300 } }
connections: [fastGroup.RateGroupMemberOut -> SG3.schedIn]
links: [{ between: [flight, payload], tcp: { port: ${linkPort} } }]`;

async function station() {
  const cwd = folderWith({ 'vehicle.yaml': topology(await freePort()) });
  writeFileSync(join(cwd, 'dictionary.json'), (await tprime(['dict', 'vehicle.yaml'], { cwd }).ended).stdout);
  const port = await freePort();
  const gds = await groundSystem(cwd, port);
  const fly = () => tprime(['run', 'vehicle.yaml', '--json', '-a', '127.0.0.1', '-p', String(port)], { cwd });

  async function uplink(name, content) {
    const form = new FormData();
    form.append(name, new Blob([content]), name);
    await gds.request('/upload/files', 'POST', form);
    await gds.event('fileUplink.FileReceived');
  }
  /** Waits until the ground has these bytes under that name, and gives their path. */
  async function arrival(name, content) {
    const path = join(cwd, 'ground/fprime-downlink', name.replaceAll('/', '_'));
    await eventually(() => existsSync(path) && readFileSync(path).equals(content));
    return path;
  }
  return { ...gds, cwd, fly, uplink, arrival, onBoard: (name) => join(cwd, 'tprime-data/files', name) };
}

const options = { timeout: 300_000 };

test.runIf(program)(`GDS ${version} operates the reference vehicle`, options, async () => {
  const { request, command, event, channel, fly, uplink, arrival, onBoard } = await station();
  const vehicle = fly();

  await channel('SG1.Output');
  await channel('SG3.Setup', ({ val }) => val.type === 'SINE');
  await channel('systemResources.CPU_00');
  await channel('comQueue.comQueueDepth', ({ val }) => val.length === 2);
  await command('cmdDisp.CMD_NO_OP_STRING', 'hello');
  const received = await event('cmdDisp.NoOpStringReceived');
  const completed = await event('cmdDisp.OpCodeCompleted');
  expect(received.display_text).toBe('Received a NO-OP string=hello');
  expect(completed.time).not.toEqual(received.time);

  await command('SG3.Settings', 'SQUARE', 7);
  expect((await event('SG3.SettingsChanged')).display_text).toBe('Now a SQUARE with a period of 7 ticks');
  await command('SG3.Settings', 'SQUARE', 0);
  expect((await event('cmdDisp.OpCodeError')).display_text).toContain('VALIDATION_ERROR');
  await command('health.HLTH_CHNG_PING', 'fileManager', 20, 0);
  await event('health.HLTH_PING_UPDATED');

  // Small, since GDS 4.1 corrupts a share of a long uplink.
  const content = randomBytes(1001);
  await uplink('up.bin', content);
  expect(readFileSync(onBoard('up.bin')).equals(content)).toBe(true);
  await command('fileDownlink.SendFile', 'up.bin', 'down.bin');
  await event('fileDownlink.FileSent');
  await arrival('down.bin', content);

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
  await command('fileDownlink.SendFile', 'PrmDb.dat', 'PrmDb.dat');
  await event('fileDownlink.FileSent');
  const values = readParameterFile(readFileSync(await arrival('PrmDb.dat', readFileSync(onBoard('PrmDb.dat')))));
  values.set(0x300, serialize(F32, 6.5));
  await uplink('PrmDb.dat', writeParameterFile(values, true));

  const warnings = vehicle
    .records()
    .filter(({ severity, name }) => /WARNING|FATAL/.test(severity) && !name.endsWith('ConnectFailed'));
  expect(warnings).toEqual([]);
  await command('fileManager.FileSize', 'absent');
  expect((await event('fileManager.FileSizeError')).display_text).toBe('absent was not measured (status 8)');
  vehicle.child.kill('SIGINT');
  expect((await vehicle.ended).status).toBe(0);

  const restartedAt = Date.now() / 1000;
  fly();
  const sinceRestart = ({ time }) => time.seconds + time.microseconds / 1e6 > restartedAt;
  expect((await channel('SG1.Amplitude', sinceRestart)).val).toBe(2.5);
  await channel('SG3.Amplitude', ({ val }) => val === 6.5);
});

test.runIf(program)(`GDS ${version} fetches and decodes a capture of the reference vehicle`, options, async () => {
  const { cwd, command, event, channel, fly, arrival, onBoard } = await station();
  fly();
  await channel('SG3.Output');
  await command('SG3.Settings', 'SQUARE', 1);
  await command('SG3.Capture', 3);
  const name = (await event('dpWriter.FileWritten')).display_text.split(' ').at(-1);
  const product = readFileSync(onBoard(name));
  await command('dpCat.BUILD_CATALOG');
  await command('dpCat.START_XMIT_CATALOG', 'NO_WAIT', 'False');
  await event('fileDownlink.FileSent');
  const path = await arrival(name, product);

  const decoder = join(dirname(program), basename(program).replace('fprime-gds', 'fprime-dp-write'));
  const { stdout, stderr } = await launch(decoder, [path, 'dictionary.json'], { cwd }).ended;
  const decoded = join(cwd, basename(path).replace('.fdp', '.json'));
  expect(existsSync(decoded), stdout + stderr).toBe(true);
  expect(JSON.parse(readFileSync(decoded, 'utf8')).at(-1)).toMatchObject({ data: [1, 1, 1] });
});
