import { join } from 'node:path';
import { expect, test } from 'vitest';
import { bundled } from '../../../support/bundled.js';
import { tprime } from '../../../support/cli.js';
import { folderWith } from '../../../support/files.js';
import { SHARED_CASES } from './cases.js';
import { lacksGuest, runInGuest } from './guest/boot.js';

test.skipIf(lacksGuest())(
  'HWD-1 the GPIO, I2C and SPI drivers pass on a real kernel',
  { timeout: 900_000 },
  async () => {
    const out = folderWith({});
    expect(await tprime(['build', 'tprime:board', '--out', out]).ended).toMatchObject({ status: 0 });

    const main = await bundled('test/components/drivers/hardware/guest/main.js');
    // The emulator would have to translate all the machine code that V8 writes, which costs more than that code saves.
    const printed = await runInGuest([process.execPath, '--jitless', '--no-expose-wasm', main, join(out, 'main')]);
    const passed = [...printed.matchAll(/PASSED (.*)/g)].map(([, name]) => name);
    expect(printed.includes('EXITED 0'), printed).toBe(true);
    expect(printed).toContain(`CASES ${passed.length}\n`);
    expect(passed).toEqual(expect.arrayContaining(Object.keys(SHARED_CASES)));
  },
);
