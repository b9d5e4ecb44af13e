import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { connectGround } from '../../../tools/ground/index.js';
import { folderWith } from '../../support/files.js';
import { dial } from '../../support/network.js';
import { SMALL, counted, inFrames, number, smallEvent } from '../../support/own-ground.js';

const U8 = { name: 'U8', kind: 'integer', size: 8, signed: false };
const DESCRIPTOR_TYPE = { kind: 'alias', qualifiedName: 'FwPacketDescriptorType', type: U8, underlyingType: U8 };

const filePacket = (kind, index, ...parts) => Buffer.concat([number(3, 1), number(kind, 1), number(index), ...parts]);

test('a file comes down from a vehicle whose packet descriptor is one byte', async () => {
  const dictionary = { ...SMALL, typeDefinitions: [...SMALL.typeDefinitions, DESCRIPTOR_TYPE] };
  const folder = folderWith({ 'narrow.json': JSON.stringify(dictionary) });
  const options = { listen: 0, framing: 'fprime', downlinkFolder: folder };
  const ground = await connectGround(join(folder, 'narrow.json'), options);
  const vehicle = await dial(ground.port);

  const begin = filePacket(0, 0, number(4), counted('a', 1), counted('f', 1));
  const data = filePacket(1, 1, number(0), number(4, 2), number(7));
  const end = filePacket(2, 2, number(7));
  const idle = Buffer.of(6, 0);
  vehicle.write(inFrames(begin, data, end, idle, smallEvent('Rare').subarray(1)));
  await ground.waitForEvent('Rare');
  expect(ground.counts).toMatchObject({ packets: 5, unknown: 0, bad: 0 });
  await ground.waitForEvent('ground.downlink.Stored');
  expect(readFileSync(join(folder, 'f'), 'hex')).toBe('00000007');
});
