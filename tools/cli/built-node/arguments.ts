import { parseArgs } from 'node:util';
import { messageOf } from '../../../framework/types/errors.js';
import { UsageError } from '../../launch/usage-error.js';
import type { OptionSpec } from '../option-spec.js';
import { RUNNING_OPTIONS, SET_OPTION, type RunningOptions } from '../running-options.js';

const SPECS: readonly OptionSpec[] = [SET_OPTION, ...RUNNING_OPTIONS, { flags: '-h, --help', help: 'print this' }];
const BY_NAME = new Map(SPECS.map((spec) => [/--([\w-]+)/.exec(spec.flags)![1]!, spec]));

export const usageOf = (node: string): string =>
  `Usage: ${node} [options]\n\n${SPECS.map(({ flags, help }) => `  ${flags.padEnd(32)}${help}\n`).join('')}`;

/** A built node's command line, with the names that commander would give. Throws a UsageError. */
export function readArguments(): RunningOptions & { readonly help?: boolean } {
  const given: Record<string, unknown> = {};
  const options = [...BY_NAME].map(([name, { flags }]) => {
    const type = flags.includes('<') ? 'string' : 'boolean';
    return [name, { type, ...(!flags.startsWith('--') && { short: flags[1]! }) }] as const;
  });
  let culprit = '';
  try {
    for (const token of parseArgs({ options: Object.fromEntries(options), tokens: true }).tokens) {
      if (token.kind !== 'option') continue;
      const key = token.name.replace(/^no-/, '').replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
      const { parse = (text: string) => text } = BY_NAME.get(token.name)!;
      culprit = `${token.rawName}: `;
      given[key] = token.value === undefined ? !token.name.startsWith('no-') : parse(token.value, given[key] as never);
    }
  } catch (error) {
    throw new UsageError(`${culprit}${messageOf(error)} (add --help for usage)`);
  }
  return given;
}
