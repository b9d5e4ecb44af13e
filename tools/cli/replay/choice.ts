// What --name and --node choose.

import { Faults } from '../../../framework/topology/fault.js';
import { show } from '../../../framework/types/errors.js';
import { UsageError } from '../../launch/usage-error.js';
import type { RunDescription } from '../../recording/description.js';
import type { ReplayOptions } from './options.js';

/** Limits the names whose verdict is kept, since a file can hold any number that its description lacks. */
const MAX_REMEMBERED = 20_000;

export interface Choice {
  readonly hasName: (name: string) => boolean;
  readonly hasNode: (node: string) => boolean;
}

/** It matches whole parts of a dotted name, so `camera` has `camera.Frames`, and `cmdDisp` has `Core.cmdDisp.NoOp`. */
function patternOf(text: string): { text: string; leavesOut: boolean; form: RegExp } {
  const pieces = text.replace(/^!/, '').split(/\*+/);
  const body = pieces.map((piece) => piece.replace(/\W/g, '\\$&')).join('.*');
  return { text, leavesOut: text.startsWith('!'), form: new RegExp(`(^|\\.)${body}($|\\.)`) };
}

function namesIn({ instances, events, channels, commands, parameters }: RunDescription): string[] {
  const ports = instances.flatMap(({ name, outputs }) => Object.keys(outputs).map((port) => `${name}.${port}`));
  return [...[instances, events, channels, commands, parameters].flat().map(({ name }) => name), ...ports];
}

/** `warn` is told of a pattern that matches nothing which the recording describes. */
export function choiceOf(
  description: RunDescription,
  { name: texts = [], node: nodes }: Pick<ReplayOptions, 'name' | 'node'>,
  warn: (message: string) => void,
): Choice {
  const unknown = nodes?.find((node) => !description.nodes.includes(node));
  if (unknown !== undefined)
    throw new UsageError(`the recording has no node ${show(unknown)}. It has ${description.nodes.join(', ')}`);
  const patterns = texts.map(patternOf);
  const known = patterns.length > 0 ? namesIn(description) : [];
  for (const { text, form } of patterns)
    if (!known.some((name) => form.test(name)))
      warn(`--name ${show(text)} matches nothing that the recording describes.${new Faults().hint(text, known)}`);

  // The last pattern that matches decides. If the first one leaves out, it does so from everything.
  const byDefault = patterns[0]?.leavesOut ?? true;
  const remembered = new Map<string, boolean>();
  function hasName(name: string): boolean {
    const earlier = remembered.get(name);
    if (earlier !== undefined) return earlier;
    const last = patterns.findLast(({ form }) => form.test(name));
    const isChosen = last ? !last.leavesOut : byDefault;
    if (remembered.size < MAX_REMEMBERED) remembered.set(name, isChosen);
    return isChosen;
  }
  return { hasName, hasNode: (node) => nodes?.includes(node) ?? true };
}
