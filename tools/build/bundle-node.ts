import { join } from 'node:path';
import { bundle, type Bundle } from './bundle.js';
import { Cargo, placeOfProgram } from './carry/cargo.js';
import type { ComponentSource } from './component-sources.js';
import { executableOf } from './executable.js';

export interface BundledNode extends Omit<Bundle, 'items'> {
  readonly cargo: Cargo;
}

/** Bundles a node's executable, each program that it starts, and each that those start. Nothing is written. */
export async function bundleNode(
  code: string,
  sources: readonly ComponentSource[],
  executable: string,
): Promise<BundledNode> {
  const cargo = new Cargo(executable);
  const main = await bundle({ code, sources }, executable, cargo.folder);
  const bundles = [main];
  const programs = new Set<string>();
  // The list grows as programs are found.
  for (const { items } of bundles) {
    for (const item of items) {
      if (item.kind !== 'program') cargo.copy(item);
      if (item.kind !== 'program' || programs.has(item.path)) continue;
      programs.add(item.path);
      const outfile = join(cargo.folder, placeOfProgram(item.path));
      const program = await bundle({ file: item.path }, outfile, cargo.folder);
      cargo.add(outfile, program.code);
      for (const { path, contents } of program.addons) cargo.add(path, contents);
      bundles.push(program);
    }
  }
  return {
    code: await executableOf(main.code),
    addons: main.addons,
    natives: new Map(bundles.flatMap(({ natives }) => [...natives])),
    warnings: bundles.flatMap(({ warnings }) => warnings),
    cargo,
  };
}
