import { join } from 'node:path';
import { defineStruct, string } from 'tprime';
import { afterEach, expect, test, vi } from 'vitest';
import { Secrets, secretsOf } from '../../../tools/recording/secrets.js';
import { folderWith } from '../../support/files.js';
import { PATH, ofKind, readAll, recorderOf } from './recordings.js';

afterEach(() => vi.unstubAllEnvs());

const textOf = (bytes) => Buffer.from(bytes).toString();

test('secrets are found in configuration, in what it names, in URLs and in the environment', () => {
  vi.stubEnv('BROKER', 'named-by-setting');
  vi.stubEnv('DEPLOY_TOKEN', 'from-environment');
  vi.stubEnv('DATABASE', 'postgres://me:in-a-variable@db/x');
  const folder = folderWith({ pem: '-----BEGIN KEY-----\r\nfirst-key-line\r\n-----END KEY-----\r\n' });
  const config = {
    login: { password: 'hunter2' },
    apiKeys: ['one-of-many'],
    passwordEnv: 'BROKER',
    tls: { keyFile: join(folder, 'pem'), pskFile: join(folder, 'missing') },
    servers: ['nats://me:p%40ss-word@host', 'me:no/scheme@host', 'https://host/x?a=1&access_token=in-a-query'],
  };
  const secrets = secretsOf([{ config }]);
  const all = ['hunter2', 'one-of-many', 'named-by-setting', 'first-key-line', 'p%40ss-word', 'p@ss-word', 'no/scheme'];
  for (const secret of [...all, 'in-a-query', 'from-environment', 'in-a-variable']) {
    const hidden = `<${'*'.repeat(secret.length)}>`;
    expect(secrets.hideInText(`<${secret}>`)).toBe(hidden);
    expect(textOf(secrets.hideInBytes(Buffer.from(`<${secret}>`)))).toBe(hidden);
  }
});

test('ordinary values stay as they are', () => {
  vi.stubEnv('PWD', '/home/me/project1');
  vi.stubEnv('USE_TOKEN', 'true');
  const secrets = secretsOf([{ config: { key: 'temperature', host: 'vehicle.local', tokenEnv: 'NOT_SET_ANYWHERE' } }]);
  const text = 'true temperature of vehicle.local in /home/me/project1 NOT_SET_ANYWHERE at https://host/a@b?key=name';
  expect(secrets.hideInText(text)).toBe(text);
});

test("a secret that was cut short, or any URL's password, is hidden, and the caller's bytes are not changed", () => {
  const secrets = new Secrets(['a-rather-long-secret']);
  expect(secrets.hideInText('got a-rather-long-s… twice: a-rather-long-secret')).toBe(
    'got ***************… twice: ********************',
  );
  expect(secrets.hideInText('to ws://me:unknown@host/?token=abc&x=1')).toBe('to ws://**********@host/?token=***&x=1');
  const bytes = Buffer.from('a-rather-long-secret');
  secrets.hideInBytes(bytes);
  expect(textOf(bytes)).toBe('a-rather-long-secret');
});

test("a command's argument that is named as a secret is hidden, also where it is repeated", async () => {
  const args = defineStruct('Login', { user: string(20), password: string(20) });
  const { recorder, disk, write } = await recorderOf({ commands: [{ name: 'a.LOGIN', args }] });
  recorder.command('a.LOGIN', { user: 'ada', password: 'open-sesame' })('OK');
  write('a.Text', 'was open-sesame');
  await recorder.close();
  expect(textOf(await disk.readFile(PATH))).not.toContain('sesame');
  expect(ofKind(await readAll(disk), 'command')[0].args).toEqual({ user: 'ada', password: '***********' });
});
