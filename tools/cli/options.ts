import { InvalidArgumentError, Option, type Command } from 'commander';
import { messageOf } from '../../framework/types/errors.js';
import { collect, type OptionSpec } from './option-spec.js';
import { SET_OPTION } from './running-options.js';

export function optionOf({ flags, help, parse }: OptionSpec): Option {
  const option = new Option(flags, help);
  if (!parse) return option;
  return option.argParser((text, earlier) => {
    try {
      return parse(text, earlier as never);
    } catch (error) {
      throw new InvalidArgumentError(messageOf(error));
    }
  });
}

export function addOptions(command: Command, specs: readonly OptionSpec[]): Command {
  for (const spec of specs) command.addOption(optionOf(spec));
  return command;
}

/** For every command that reads a topology. */
export const TOPOLOGY_OPTIONS: readonly OptionSpec[] = [
  SET_OPTION,
  {
    flags: '--implementation <[instance=]name>',
    help: 'choose an implementation, such as sim (repeatable)',
    parse: collect,
  },
  { flags: '--feature <name>', help: 'a feature that every node has (repeatable)', parse: collect },
  { flags: '--platform <name>', help: 'the platform of every node, such as linux-arm64' },
];
