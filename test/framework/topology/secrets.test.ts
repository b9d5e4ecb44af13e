import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { hideSecrets } from '../../../framework/topology/input/secrets.js';
import { load } from '../../support/topologies.js';

const digest = (seed, encoding) => createHash('sha256').update(String(seed)).digest(encoding);
const HEX = digest(1, 'hex');
const BASE64 = digest(2, 'base64');

const nats = (...lines) =>
  `name: T\ninstances: {}\nlinks:\n  - between: [a, b]\n    nats:\n${lines.map((line) => `      ${line}\n`).join('')}`;

/** All that a user or a program could be shown. */
async function reportOf(text, options?) {
  const { faults, warnings, message } = await load(text, options).catch((error) => error);
  expect((faults ?? warnings).length).toBeGreaterThan(0);
  return JSON.stringify([faults ?? warnings, message]);
}

test.each([
  ['hunter2', nats('password: hunter2')],
  ['hunter2', nats('pasword: "my hunter2, really"')],
  ['hunter2', nats('password hunter2', 'user: a')],
  ['hunter2', nats('password: *hunter2')],
  ['hunter2', nats('password: !hunter2')],
  ['hunter2', nats('password: {hunter2}')],
  ['hunter2', nats('passwordEnv:', '  hunter2!')],
  ['hunter2', nats('tokenEnv: [hunter2]')],
  ['hunter2', nats('pingMs: ${PASSWORD:-hunter2}')],
  ['hunter2', nats('servers: [nats://bob:hunter2@broker:4222]')],
  ['hunter2', nats('servers: bob:hunter2@broker')],
  ['hunter2', nats('servers:', '  user: bob', '  password: hunter2')],
  ['hunter2', nats('{ pingMs: 1, token: a,hunter2, user: b }')],
  ['hunter2', nats('{ servers: [broker], user: bob, passwordFile: hunter2 }').replace('\n      {', ' {')],
  ['hunter2', '{"name":"T","instances":{"a":{"type":"Zebra","config":{"apiKey":"hunter2"}}}}'],
  [HEX.slice(0, 16), nats(`tls: ${HEX}`)],
  [HEX.slice(0, 16), nats(`tokenEnv: ${HEX}`)],
  [HEX.slice(0, 16), nats(`tokenFile: ${HEX}`)],
  [BASE64.slice(0, 16), nats(`subject: [a # ${BASE64}`, `  ${BASE64}: [`)],
  [BASE64.slice(0, 16), nats('credsFile: |', '  -----BEGIN PRIVATE KEY-----', `  ${BASE64}`)],
  ['AAAAAAAA', nats(`pingMs: SU${'A'.repeat(56)}`)],
])('%s is in no fault or warning: %#', async (secret, text) => {
  expect(await reportOf(text)).not.toContain(secret);
});

test('a secret in --set is hidden, and the rest of the option is shown', async () => {
  const report = await reportOf(nats('pingMs: 100'), { set: ['a_to_b.driver.password=hunter2'] });
  expect(report).toContain('--set a_to_b.driver.password=*******');
  expect(report).not.toContain('hunter2');
});

test('only the secret of a line is hidden, and columns stay', () => {
  expect(hideSecrets('nats: { user: bob, password: "a, b: c", tls: { pskEnv: x-1 } }')).toBe(
    'nats: { user: bob, password: *********, tls: { pskEnv: *** } }',
  );
});

test.each([
  'tls: { pskFile: ./link.psk, keyFile: rover.key, keyEnv: ROVER_KEY }',
  'nats: { password: ${PASSWORD} }',
  'token: { type: Demo.TokenBucket, config: { tokensPerSecond: 5, lowPass: 2, seed: 7 } }',
  'device: /dev/serial/by-id/usb-FTDI_FT232R_USB_UART_A50285BI-if00-port0',
  '- rateGroup1Comp.RateGroupMemberOutputNumber2[0] -> fileDownlinkBufferManager.schedIn',
  'include: [tprime:core, "@acme/radio", /home/ada/Projects/Rover2/topologies/main.yaml]',
])('%s holds no secret', (line) => {
  expect(hideSecrets(line)).toBe(line);
});
