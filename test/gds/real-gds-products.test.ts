// Opt-in: TPRIME_GDS=/path/to/fprime-gds npx vitest run real-gds-products. It needs GDS 4.1, with fprime-dp-write beside it.

import { existsSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { launch, tprime } from '../support/cli.js';
import { folderWith } from '../support/files.js';
import { freePort } from '../support/network.js';
import { eventually, groundSystem, program, version } from '../support/real-gds.js';

const PROBE = `import * as t from 'tprime';
const Mode = t.defineEnum('T.Mode', { SAFE: 3, RUN: 4 }, t.U8);
const Fix = t.defineStruct('T.Fix', { label: t.string(8), mode: Mode });
export const Probe = t.defineComponent({
  name: 'T.Probe',
  kind: 'active',
  commands: { MEASURE: t.command({ priority: t.U32 }) },
  telemetry: { Fix: t.channel(Fix), Unwritten: t.channel(Mode), Volts: t.channel(t.F32) },
  records: { Fix: t.record(Fix), Wave: t.record(t.F32, { array: true }), Raw: t.record(t.U8, { array: true }), On: t.record(t.bool) },
  containers: { Sweep: t.container() },
}).implement(({ products, tlm }) => ({
  start: () => tlm.Volts(0),
  commands: {
    MEASURE({ priority }) {
      const fix = { label: 'north', mode: 'RUN' } as const;
      const sweep = products.Sweep.open({ priority });
      sweep.add.Fix(fix);
      sweep.add.Wave([0.5, -2]);
      sweep.add.Raw(new Uint8Array(2000).fill(priority));
      sweep.add.On(true);
      sweep.send();
      tlm.Fix(fix);
      tlm.Volts(3.25);
      return 'OK';
    },
  },
}));`;

const topology = (linkPort) => `name: T
components: [./probe.ts]
include:
  - file: tprime:gds
    types: { tlmSend: Svc.TlmPacketizer }
    config: { tlmSend: { packets: { Probe: { id: 3, channels: [probe.*] } }, omit: ['*'] } }
  - tprime:data-products
instances: { probe: { type: T.Probe, node: payload, baseId: 0x100 } }
links: [{ between: [flight, payload], tcp: { port: ${linkPort} } }]`;

test.runIf(program && version === '4.1')(
  'GDS 4.1 decodes the packets and data products of built nodes',
  { timeout: 300_000 },
  async () => {
    const project = folderWith({ 'probe.ts': PROBE, 'vehicle.yaml': topology(await freePort()) });
    const cwd = folderWith({});
    expect(await tprime(['build', 'vehicle.yaml', '--out', cwd], { cwd: project }).ended).toMatchObject({ status: 0 });
    const port = await freePort();
    const { command, event, channel } = await groundSystem(cwd, port);
    launch(join(cwd, 'payload'), [], { cwd });
    launch(join(cwd, 'flight'), ['--set', `comDriver.port=${port}`], { cwd });
    await channel('probe.Volts');

    for (const priority of [9, 1]) {
      await command('probe.MEASURE', priority);
      await event('dpWriter.FileWritten');
    }
    expect((await channel('probe.Fix', ({ val }) => val.label !== '')).val).toEqual({ label: 'north', mode: 'RUN' });
    expect((await channel('probe.Unwritten')).val).toBe('SAFE');
    await channel('probe.Volts', ({ val }) => val === 3.25);

    await command('dpCat.BUILD_CATALOG');
    await command('dpCat.START_XMIT_CATALOG', 'NO_WAIT', 'False');
    for (const priority of [1, 9]) {
      const [, name] = /Sent (\S+),/.exec((await event('dpCat.ProductComplete')).display_text);
      const file = join(cwd, 'ground/fprime-downlink', name.replaceAll('/', '_'));
      const stored = readFileSync(join(cwd, 'tprime-data/files/DpCat/sent', basename(name)));
      await eventually(() => existsSync(file) && readFileSync(file).equals(stored));

      await launch(program.replace(/fprime-gds(?=[^/]*$)/, 'fprime-dp-write'), [file, 'dictionary.json'], { cwd })
        .ended;
      expect(JSON.parse(readFileSync(join(cwd, `${basename(file, '.fdp')}.json`), 'utf8'))).toMatchObject([
        { PacketDescriptor: 5, Id: 0x100, Priority: priority },
        { dataId: 0x100, data: [{ label: 'north' }, { mode: 'RUN' }] },
        { dataId: 0x101, data: [0.5, -2] },
        { dataId: 0x102, data: new Array(2000).fill(priority) },
        { dataId: 0x103, data: true },
      ]);
    }
  },
);
