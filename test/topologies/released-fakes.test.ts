import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { defineComponent } from 'tprime';
import * as components from 'tprime/components';
import { testTopology } from 'tprime/testing';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { folderWith } from '../support/files.js';
import { lacksRelease, loadRelease } from '../support/released.js';
import { install, typecheck } from '../support/typecheck.js';

const SERVICES = {
  comQueue: 'ComQueue',
  events: 'EventManager',
  fileDownlink: 'FileDownlink',
  fileManager: 'FileManager',
  fileUplink: 'FileUplink',
  prmDb: 'PrmDb',
  tcDeframer: 'TcDeframer',
  tlmSend: 'TlmChan',
  tmFramer: 'TmFramer',
};

const each = (members = {}, make) =>
  Object.fromEntries(Object.entries(members).map(([name, member]) => [name, make(member)]));

/** Handlers that do nothing, for just the members in `spec`. */
const idle = (spec) => () => ({
  inputs: each(spec.inputs, ({ port }) => ({ buffer }) => {
    buffer?.release();
    return port.returns && { found: false, value: new Uint8Array(0) };
  }),
  commands: each(spec.commands, () => () => 'OK'),
  internal: each(spec.internal, () => () => undefined),
  overflow: each(
    Object.fromEntries(Object.entries(spec.inputs ?? {}).filter(([, { options }]) => options.onFull === 'hook')),
    () => () => undefined,
  ),
});

describe.skipIf(lacksRelease())('a fake that was written for the first release', () => {
  let release;
  beforeAll(() => void (release = loadRelease()));
  afterAll(() => release.remove());
  const releasedSpec = (type) => release.api[type].definition.spec;
  const fakeOf = (type) => components[type].definition.implement(idle(releasedSpec(type)));

  test('has a handler for every input and command that a built-in component still requires', () => {
    const types = Object.keys(release.api).filter((name) => release.api[name].definition);
    const lacking = types.flatMap((type) => {
      const { inputs, commands, internal } = components[type].definition.spec;
      const known = { ...releasedSpec(type).inputs, ...releasedSpec(type).commands, ...releasedSpec(type).internal };
      const required = Object.entries({ ...inputs, ...commands, ...internal }).filter(([, it]) => !it.options?.added);
      return required.filter(([name]) => !(name in known)).map(([name]) => `${type}.${name}`);
    });
    expect([types.length > 30, lacking]).toEqual([true, []]);
  });

  test.each(Object.entries(SERVICES))('stands in for %s in the reference vehicle', async (instance, type) => {
    const t = await testTopology('tprime:ref', { fakes: { [instance]: fakeOf(type) } });
    await t.advance('20s');
    expect(t.log.map(({ name }) => name)).toEqual(['comDriver.ConnectFailed']);
  });

  test('does not keep a downlink waiting for receipts', async () => {
    const t = await testTopology('tprime:ref', { fakes: { comQueue: fakeOf('ComQueue') } });
    await t.command('prmDb.PRM_SAVE_FILE');
    const names = { sourceFileName: 'PrmDb.dat', destFileName: 'copy' };
    expect(await t.command('fileDownlink.SendFile', names)).toBe('OK');
  });

  test('can have a definition of its own, with the ports of that release', async () => {
    const { spec } = components.TmFramer.definition;
    const own = { ...spec, inputs: { comIn: spec.inputs.comIn }, outputs: { framedOut: spec.outputs.framedOut } };
    const t = await testTopology('tprime:ref', { fakes: { tmFramer: defineComponent(own).implement(idle(own)) } });
    await t.advance('2s');
    expect(t.log.map(({ name }) => name)).toEqual(['comDriver.ConnectFailed']);
  });
});

test('the compiler asks a fake only for the handlers of the first release', async () => {
  const folder = folderWith({});
  install(folder);
  const source = `import { FileUplink, TmFramer } from 'tprime/components';
    TmFramer.definition.implement(() => ({ inputs: { comIn: ({ data }) => data.length } }));
    TmFramer.definition.implement(() => ({ inputs: { comIn() {}, timeout: ({ context }) => context + 1 } }));
    FileUplink.definition.implement(() => ({ inputs: { pingIn() {} } }));`;
  writeFileSync(join(folder, 'fakes.ts'), source);
  expect(await typecheck(folder)).toEqual([expect.stringMatching(/^fakes\.ts\(4,.*'bufferSendIn' is missing/s)]);
});
