// Boots Debian's kernel under qemu with test-board.c loaded. The guest sees this machine's files, read-only, and has no network.

import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync, existsSync, readFileSync, readdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { launch } from '../../../../support/cli.js';
import { folderWith } from '../../../../support/files.js';
import { lacks } from '../../../../support/tools.js';

const LONGEST_SILENCE_MS = 300_000;
const KERNEL_OPTIONS = [
  'console=ttyS0 quiet oops=panic panic=-1',
  // A busy host can fail the kernel's check of its timer.
  'no_timer_check',
  // Self-tests and hardening, which are slow under emulation.
  'mitigations=off cryptomgr.notests init_on_alloc=0 transparent_hugepage=never rodata=off',
  // With every program at the same address, the emulator translates Node's code only once.
  'norandmaps',
];
const CACHE = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'tprime-kernel');
const headersOf = (release) => `/usr/src/linux-headers-${release}`;
const release = (existsSync(CACHE) ? readdirSync(CACHE) : []).find((name) => existsSync(headersOf(name)));

export function lacksGuest() {
  return (
    ['qemu-system-x86_64', 'busybox', 'make', 'xz'].some((tool) => lacks(tool)) ||
    lacks("Debian's kernel and its headers (see .ci/fetch-kernel)", release !== undefined)
  );
}

async function buildTestBoard() {
  const source = readFileSync(new URL('test-board.c', import.meta.url));
  const folder = folderWith({ Kbuild: 'obj-m := test-board.o\n', 'test-board.c': source });
  const { status, stdout, stderr } = await launch('make', ['-C', headersOf(release), `M=${folder}`, 'modules']).ended;
  if (status !== 0) throw new Error(`The test module does not build:\n${stdout}${stderr}`);
  return join(folder, 'test-board.ko');
}

/** The kernel within the compressed image. It would take several times as long to unpack itself under emulation. */
function unpackedKernel() {
  const image = readFileSync(join(CACHE, release, 'vmlinuz'));
  const packed = image.subarray(image.indexOf('\xfd7zXZ\0', 0, 'latin1'));
  const folder = folderWith({ 'vmlinux.xz': packed });
  execFileSync('xz', ['--decompress', '--single-stream', 'vmlinux.xz'], { cwd: folder });
  return join(folder, 'vmlinux');
}

const moduleFile = (name) => join(CACHE, release, `${name}.ko`);

/** A module's name, after those of all that it needs. */
function withDependencies(name) {
  const [, needed] = /\0depends=([^\0]*)/.exec(readFileSync(moduleFile(name), 'latin1'));
  return [...needed.split(',').filter(Boolean).flatMap(withDependencies), name];
}

function initramfs(command, testBoard) {
  const modules = [...new Set(['virtio_pci', '9pnet_virtio', '9p', 'i2c-dev'].flatMap(withDependencies))];
  const init = `#!/busybox sh
for module in ${modules.join(' ')} test-board; do /busybox insmod /$module.ko; done
/busybox mkdir /host
/busybox mount -t 9p -o ro,trans=virtio,cache=loose,msize=512000 host /host
/busybox mount -t proc proc /host/proc
/busybox mount -t sysfs sysfs /host/sys
/busybox mount -t devtmpfs devtmpfs /host/dev
/busybox chroot /host ${command.map((word) => `'${word}'`).join(' ')}
echo "EXITED $?"
/busybox poweroff -f
`;
  const root = folderWith({ init });
  chmodSync(join(root, 'init'), 0o755);
  // It has to be the one from busybox-static, as there is no C library here.
  copyFileSync('/bin/busybox', join(root, 'busybox'));
  copyFileSync(testBoard, join(root, 'test-board.ko'));
  for (const name of modules) copyFileSync(moduleFile(name), join(root, `${name}.ko`));
  const archive = execFileSync('busybox', ['cpio', '-o', '-H', 'newc'], {
    cwd: root,
    input: readdirSync(root).join('\n'),
    stdio: 'pipe',
    maxBuffer: Infinity,
  });
  return join(folderWith({ archive }), 'archive');
}

/** Runs a program of this machine in the guest. Gives what the guest printed, which ends with `EXITED` and the status. */
export async function runInGuest(command) {
  const options = {
    '-accel': 'tcg',
    '-m': '1G',
    '-nic': 'none',
    '-display': 'none',
    '-serial': 'stdio',
    '-kernel': unpackedKernel(),
    '-initrd': initramfs(command, await buildTestBoard()),
    '-append': KERNEL_OPTIONS.join(' '),
    '-virtfs': 'local,path=/,mount_tag=host,security_model=none,readonly=on,multidevs=remap',
  };
  const qemu = launch('qemu-system-x86_64', ['-nodefaults', '-no-reboot', ...Object.entries(options).flat()]);
  // A guest that hangs is ended, so that the test can show how far it came.
  const watchdog = setTimeout(() => qemu.child.kill(), LONGEST_SILENCE_MS);
  qemu.child.stdout.on('data', () => watchdog.refresh());
  const { stdout, stderr } = await qemu.ended;
  clearTimeout(watchdog);
  return stdout.replaceAll('\r', '') + stderr;
}
