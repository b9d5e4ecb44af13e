import type { Command } from 'commander';
import type { Overrides } from '../../framework/topology/input/overrides.js';
import { parseDuration, parsePort } from './arguments.js';

export interface RunningOptions extends Overrides {
  readonly for?: number;
  readonly json?: boolean;
  readonly telemetry?: boolean;
}

const collect = (value: string, earlier: string[] | undefined): string[] => [...(earlier ?? []), value];

function addSet(command: Command): Command {
  if (command.options.some(({ long }) => long === '--set')) return command;
  return command.option('--set <instance.key=value>', 'override configuration (repeatable)', collect);
}

/** For a command that reads a topology. */
export function addTopologyOptions(command: Command): Command {
  return addSet(command.argument('<file>', 'a topology: .yaml, .json, .ts, or tprime:NAME for a shipped one'))
    .option('--implementation <[instance=]name>', 'choose an implementation, such as sim (repeatable)', collect)
    .option('--feature <name>', 'a feature that every node has (repeatable)', collect)
    .option('--platform <name>', 'the platform of every node, such as linux-arm64');
}

/** What `tprime run` and a built node share. */
export function addRunningOptions(command: Command): Command {
  return addSet(command)
    .option('--for <duration>', 'stop this long after starting, such as 5s', parseDuration)
    .option('--json', 'print one JSON object per line')
    .option('--telemetry', 'print every channel, also those that go to the ground')
    .option('--no-telemetry', 'print events only')
    .option('--log-level <[instance=]level>', 'debug, info, warn, error, critical or off (repeatable)', collect)
    .option('-a, --address <host>', "the ground system's address")
    .option('-p, --port <port>', "the ground system's port", parsePort);
}
