import { expect, test } from 'vitest';
import { described } from '../../support/console.js';
import { peerDictionary } from '../../support/hub-peer.js';

test('the channels of a joined F´ deployment are listed on the node of its hub', async () => {
  const { channels, nodes } = await described({
    'main.yaml': `name: Joined
include: [{ file: 'tprime:hub/unframed', config: { hub: { peer: { dictionary: obc.json } } } }]
instances: { driver: { type: Drv.TcpClient, config: { port: 50500 } } }
`,
    'obc.json': peerDictionary(),
  });
  expect(channels.find(({ name }) => name === 'Obc.power.Bus')).toMatchObject({ node: nodes[0], series: ['Bus'] });
});
