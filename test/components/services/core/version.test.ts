import { readFileSync } from 'node:fs';
import { Version } from 'tprime/components';
import { testComponent } from 'tprime/testing';
import { expect, test } from 'vitest';

test('CORE-8 the versions are reported', async () => {
  const { version } = JSON.parse(readFileSync(new URL('../../../../package.json', import.meta.url), 'utf8'));
  const t = await testComponent(Version, { config: { project: 'v7', libraries: ['a@1'] } });
  await t.command.VERSION({ version_type: 'ALL' });
  expect(t.log.map(({ args }) => args.version)).toEqual(['v7', `tprime ${version}`, 'a@1']);
  expect(t).toHaveTelemetry('ProjectVersion', 'v7');
});
