import type { Disk } from '../../../framework/index.js';

/**
 * The system calls that a `Disk` is built on, which the machine and a simulation each provide. Here `move` is one
 * atomic rename, which fails with EXDEV between file systems.
 */
export type FileSystem = Omit<Disk, 'readFile' | 'writeFile' | 'appendFile'>;
