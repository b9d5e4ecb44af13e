import { expect, test } from 'vitest';
import { connectGround } from '../../../tools/ground/index.js';
import { dial } from '../../support/network.js';
import { inFrames, smallDictionary, smallEvent } from '../../support/own-ground.js';

test('what comes while the link closes is counted in bytes, and is not deframed', async () => {
  const ground = await connectGround(smallDictionary(), { listen: 0, framing: 'fprime' });
  const vehicle = await dial(ground.port, { allowHalfOpen: true });
  const late = inFrames(smallEvent('Rare'), smallEvent('Rare'));
  vehicle.on('end', () => vehicle.end(late));
  await ground.waitFor(() => ground.isLinkUp);
  await ground.finish();
  expect(ground.eventsOf('ground.Dropped').map(({ args }) => args)).toMatchObject([
    { instance: 'ground.gate', unit: 'byte', count: BigInt(late.length), reason: 'the ground has stopped' },
  ]);
});
