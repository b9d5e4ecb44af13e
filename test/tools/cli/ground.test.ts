import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadDictionary } from '../../../framework/dictionary/load.js';
import { prepareTasks } from '../../../tools/cli/ground/tasks.js';
import { send } from '../../../tools/cli/send/send.js';
import { wordsOf } from '../../../tools/cli/send/words.js';
import { Station } from '../../../tools/ground/station.js';
import { tprime } from '../../support/cli.js';
import { folderWith } from '../../support/files.js';
import { dictionaryOf, realVehicle, smallDictionary } from '../../support/own-ground.js';
import { until } from '../../support/wait.js';

async function operate(cwd, ...flags) {
  const ground = tprime(['ground', await dictionaryOf('tprime:ref'), '--listen', '0', '--json', ...flags], { cwd });
  const { port } = (await ground.nth('ground.link.Listening')).args;
  return { ground, vehicle: await realVehicle('tprime:ref', [`comDriver.port=${port}`]) };
}

test('does its tasks in order, and after one that fails does no more and exits with 1', async () => {
  const cwd = folderWith({ 'a.txt': 'hello', 's.seq': 'R00:00:00 SG1.Toggle' });
  const { ground, vehicle } = await operate(
    cwd,
    '--uplink=a.txt=b.txt',
    '--send=CMD_NO_OP_STRING arg1="two words"',
    '--downlink=b.txt',
    '--sequence=s.seq',
    '--send=SG1.Settings type=SINE periodTicks=0',
    '--send=SG2.Toggle',
  );
  const { status, stderr } = await ground.ended;
  expect([status, stderr]).toEqual([
    1,
    "tprime: SG1.Settings answered VALIDATION_ERROR\ntprime: --send 'SG2.Toggle' was not done\n",
  ]);
  expect(ground.named('cmdDisp.NoOpStringReceived')).toMatchObject([{ kind: 'event', args: { message: 'two words' } }]);
  expect(readFileSync(join(cwd, 'downlink/b.txt'), 'utf8')).toBe('hello');
  expect([vehicle.logged('SG1.Toggled').length, vehicle.logged('SG2.Toggled').length]).toEqual([1, 0]);
});

test('serves the console and its socket, and records until it is stopped, and then exits with 0', async () => {
  const cwd = folderWith({});
  const { ground } = await operate(cwd, '--send=SG1.Toggle', '--console', '--control=g.sock', '--record=pass.mcap');
  await ground.nth('ground.uplink.CommandAnswered');
  await ground.nth('SG2.Amplitude');
  const url = await until(() => /^Console: (\S+)$/m.exec(ground.stderr)?.[1]);
  expect((await fetch(url)).status).toBe(200);
  const socket = join(cwd, 'g.sock');
  await expect(send(socket, 'Toggle', [], {})).rejects.toThrow('fits 2 commands: SG1.Toggle, SG2.Toggle');
  expect(await tprime(['send', socket, 'CMD_NO_OP']).ended).toMatchObject({ status: 0, stdout: 'OK\n' });
  ground.signalGroup('SIGINT');
  expect((await ground.ended).status).toBe(0);

  const { openRecording } = await import('../../../tools/recording/reader/recording.js');
  const recording = await openRecording([join(cwd, 'pass.mcap')]);
  const recorded = new Set();
  for await (const batch of recording.read({}))
    for (const { record } of batch) recorded.add(`${record.kind} ${record.name}`);
  await recording.close();
  const wanted = ['command SG1.Toggle', 'response SG1.Toggle', 'event SG1.Toggled', 'telemetry SG2.Amplitude'];
  expect([...recorded]).toEqual(expect.arrayContaining([...wanted, 'event ground.link.Connected']));
});

test.each([
  ['send', 'app.SE level=1', 'Did you mean "app.SET"?'],
  ['send', 'app.SET level=-1', 'app.SET level=<U32>'],
  ['send', 'other.SET text="open', 'is not closed'],
  ['send', `other.SET text=${'x'.repeat(1004)}`, 'a frame holds 1011'],
  ['uplink', 'absent.txt', 'absent.txt'],
  ['uplink', `package.json=${'n'.repeat(256)}`, '1 to 255 bytes'],
  ['downlink', 'a=../b', 'Cannot store ../b in downlink: it lies outside'],
  ['downlink', 'n'.repeat(41), 'sourceFileName'],
  ['sequence', 'a.seq', 'has no command'],
])('refuses a --%s that cannot be done before the link opens (%#)', async (kind, text, message) => {
  const station = await Station.prepare(loadDictionary(smallDictionary()), { listen: 0 });
  const preparing = prepareTasks(station, { [kind]: [{ text, place: 0 }] });
  await expect(preparing).rejects.toMatchObject({ name: 'UsageError', message: expect.stringContaining(message) });
});

test.each([
  ['  a.GO  ', ['a.GO']],
  [
    `a.SAY text="one \\"two\\"" other='x  y' none= last=""`,
    ['a.SAY', 'text=one "two"', 'other=x  y', 'none=', 'last='],
  ],
  [`a.SAY text=it's "b=c d" e=f=g`, ['a.SAY', "text=it's", 'b=c d', 'e=f=g']],
  [`a.GO v=[1, [2, 3]] p={ n: "} ", m: it's } q=1`, ['a.GO', 'v=[1, [2, 3]]', `p={ n: "} ", m: it's }`, 'q=1']],
])('splits %s into words', (line, words) => {
  expect(wordsOf(line)).toEqual(words);
});
