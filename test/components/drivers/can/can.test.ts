import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { CanTransceiver } from 'tprime/components';
import { testComponent } from 'tprime/testing';
import { expect, test } from 'vitest';
import { bundled } from '../../../support/bundled.js';
import { launch } from '../../../support/cli.js';
import { driven } from '../../../support/drivers.js';
import { folderWith } from '../../../support/files.js';
import { lacks } from '../../../support/tools.js';

// The guest sees this machine's files, read-only, and has no network.
const initFor = (program) => `#!/bin/sh
export PATH=/usr/sbin:/usr/bin:/sbin:/bin
mount -t proc proc /proc
for module in can can-raw can-dev vcan; do insmod "$(find /usr/lib/uml/modules -name $module.ko)"; done
"${process.execPath}" "${program}"
echo "EXITED $?"
echo o > /proc/sysrq-trigger
sleep 60
`;

test.skipIf(['linux.uml', 'cansend', 'insmod'].some((tool) => lacks(tool)))(
  'every CAN case passes on a real vcan interface',
  { timeout: 400_000 },
  async () => {
    const folder = folderWith({ init: initFor(await bundled('test/components/drivers/can/guest.js')) });
    chmodSync(join(folder, 'init'), 0o755);
    const boot = [
      'mem=1G',
      'rootfstype=hostfs',
      'rootflags=/',
      'ro',
      'quiet',
      `init=${folder}/init`,
      `uml_dir=${folder}`,
      'con=null',
      'con0=null,fd:1',
    ];
    const { stdout } = await launch('linux.uml', boot, { env: { TMPDIR: folder } }).ended;
    expect(stdout).not.toContain('FAILED');
    expect([stdout.match(/PASSED (CAN|DRV)-/g)?.length, stdout.includes('EXITED 0')], stdout).toEqual([12, true]);
  },
);

test('CAN-7 without CAN support or the interface, it says which, and a stop is clean', async () => {
  const { nth, deployment } = await driven(CanTransceiver, { interface: 'tprime-absent' });
  expect((await nth('OpenError')).cause).toMatch(
    /^(this kernel has no (CAN support|raw CAN sockets.*)|there is no such CAN interface)$/,
  );
  expect(await deployment.stop()).toEqual({ ok: true });
});

test('CAN-8 in a simulation it needs no interface', async () => {
  const t = await testComponent(CanTransceiver, { config: { interface: 'can0' } });
  const frame = { id: 5, extended: false, fd: false, remote: false, data: Uint8Array.of(1) };
  expect(t.in.frameIn(frame)).toBe('SEND_OK');
  await t.drain();
  expect(t).toHaveSent('frameSent', frame);
});
