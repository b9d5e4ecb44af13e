import { MemoryDisk } from '../../components/os/disk/memory-disk.js';
import type { Simulation } from '../../framework/index.js';

/** The simulated disk that the built-in services use. Paths are as in their configuration. */
export interface SimulatedFiles {
  write(path: string, content: Uint8Array | string): void;
  read(path: string): Uint8Array | undefined;
}

export type InitialFiles = Readonly<Record<string, Uint8Array | string>>;

export function simulatedFiles(simulation: Simulation, initial: InitialFiles = {}): SimulatedFiles {
  const disk = simulation.shared(MemoryDisk);
  const files: SimulatedFiles = {
    write: (path, content) => disk.put(path, Buffer.from(content)),
    read: (path) => disk.get(path),
  };
  for (const [path, content] of Object.entries(initial)) files.write(path, content);
  return files;
}
