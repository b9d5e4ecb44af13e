import { dirname, join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { faultsOf, load } from '../../support/topologies.js';

const topology = (type, config) => `name: T\ninstances: { d: { type: Drv.${type}, config: ${config} } }`;

test.each([
  ['TcpClient', '{ port: 0 }', 'd.config.port: must be at least 1'],
  ['TcpClient', '{ host: "127.0.0.1:80", port: 1 }', 'd.config.host: expected a host name or an IP address'],
  ['TcpClient', '{ port: 1, retryMinMs: 5000 }', 'd.config.retryMinMs: cannot be more than retryMaxMs'],
  ['TcpServer', '{ port: 65536 }', 'd.config.port: must be at most 65535'],
  ['TcpServer', '{ port: 1, allow: [127.0.0.1/33] }', 'd.config.allow[0]: expected an IP address'],
  ['TcpServer', '{ port: 1, nodelay: true }', 'Did you mean "noDelay"?'],
  ['Udp', '{}', 'd.config: needs send, recv or both'],
  ['Udp', '{ send: { port: 0 } }', 'd.config.send.port: must be at least 1'],
  ['Udp', '{ send: { host: "::1", port: 1 }, recv: { port: 0 } }', 'd.config.recv.host: must be an IPv6 address'],
  [
    'Udp',
    '{ send: { host: 198.51.100.1, port: 1 }, recv: { port: 0 } }',
    'd.config.recv.host: a socket on 127.0.0.1 cannot reach',
  ],
  ['LinuxUartDriver', '{}', 'd.config.device is required'],
  ['LinuxUartDriver', '{ device: x, baud: 49 }', 'd.config.baud: must be at least 50'],
  ['LinuxUartDriver', '{ device: x, parity: evn }', 'Did you mean "even"?'],
])('Drv.%s with %s is refused before it starts', async (type, config, message) => {
  expect(await faultsOf(topology(type, config))).toEqual([expect.stringContaining(message)]);
});

test('a path is relative to the file that gives it, or on the command line to the working folder', async () => {
  const files = {
    'main.yaml': 'name: T\ninclude: [{ file: sub/u.yaml, config: { b: { device: ./b } } }]',
    'sub/u.yaml': `instances: { ${['a', 'b', 'c'].map((name) => `${name}: { type: Drv.LinuxUartDriver, config: { device: a } }`)} }`,
  };
  const { instance } = await load(files, { set: ['c.device=7'] });
  const [a, b, c] = ['a', 'b', 'c'].map((name) => instance(name).config.device);
  expect([a, c]).toEqual([join(dirname(b), 'sub/a'), resolve('7')]);
});
