import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { packageFolder } from '../launch/loader/package-folder.js';

interface Manifest {
  readonly files: readonly string[];
  readonly dependencies: Readonly<Record<string, string>>;
  readonly devDependencies: Readonly<Record<string, string>>;
}

export const ownManifest = (): Manifest =>
  JSON.parse(readFileSync(join(packageFolder(), 'package.json'), 'utf8')) as Manifest;

/** The running tprime as a tarball, however it was installed. It is packed from a copy with no scripts, so nothing is built. */
export function packSelf(): Uint8Array {
  const manifest = ownManifest();
  const copy = mkdtempSync(join(tmpdir(), 'tprime-pack-'));
  try {
    for (const entry of [...manifest.files, 'README.md'].filter((name) => existsSync(join(packageFolder(), name))))
      cpSync(join(packageFolder(), entry), join(copy, entry), { recursive: true });
    writeFileSync(join(copy, 'package.json'), JSON.stringify({ ...manifest, scripts: undefined }, undefined, 2));
    const printed = execFileSync(
      'npm',
      ['pack', '--json=false', '--dry-run=false', '--pack-destination=.', '--loglevel=error'],
      {
        cwd: copy,
        encoding: 'utf8',
        shell: process.platform === 'win32',
      },
    );
    return readFileSync(join(copy, printed.trim().split('\n').at(-1)!));
  } finally {
    rmSync(copy, { recursive: true, force: true });
  }
}
