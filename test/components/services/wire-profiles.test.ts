import { parameter, string } from 'tprime';
import { testTopology } from 'tprime/testing';
import { expect, test } from 'vitest';
import { probe, topologyOf } from '../../support/deploy.js';
import { sequenceFile, word } from '../../support/ground.js';
import { fromHex, hex } from '../../support/network.js';

const FILE = 'tprime-data/PrmDb.dat';
const recordOf = (value) => `a5${word(4 + value.length / 2)}00000100${value}`;

async function vehicle(wire, files) {
  const unit = probe({ parameters: { Label: parameter(string(8), { default: 'none' }) } });
  const include = ['tprime:sequencer', 'tprime:params'];
  const t = await testTopology(topologyOf({ unit: { type: unit.type, baseId: 0x100 } }, [], { wire, include }), {
    files,
  });
  return { t, unit };
}

test.each([
  ['fprime-3.5', 4, 2],
  ['fprime-4.4', 2, 8],
  [{ profile: 'fprime-4.1', sizeBytes: 4 }, 2, 4],
])(
  'under %j only the lengths inside values widen, in a sequence and in the parameter file',
  async (wire, descriptorBytes, sizeBytes) => {
    const text = `${word(2, sizeBytes)}6869`;
    const commands = [`00000100${text}`, '00000101', '05003000'];
    const sequence = sequenceFile(commands.map((command) => [1, 0, 0, word(0, descriptorBytes) + command]));
    const { t, unit } = await vehicle(wire, { 'tprime-data/files/s': sequence });
    expect(await t.command('cmdSeq.CS_RUN', { fileName: 's', block: 'BLOCK' })).toBe('OK');
    await t.restart('main');
    expect([hex(t.files.read(FILE)).slice(8), unit.params.Label]).toEqual([recordOf(text), 'hi']);
  },
);

test('a string that was stored with another width is reported, and stays in the file', async () => {
  const { t, unit } = await vehicle('fprime-4.4', { [FILE]: fromHex(recordOf('00026869')) });
  await t.command('prmDb.PRM_SAVE_FILE');
  expect(t).toHaveLogged('tprime.ParameterInvalid');
  expect([unit.params.Label, hex(t.files.read(FILE)).slice(8)]).toEqual(['none', recordOf('00026869')]);
});
