import { Command, CommanderError, Option } from 'commander';
import { VERSION } from '../../config/version.js';
import { TopologyError } from '../../framework/index.js';
import { describeError } from '../../framework/runtime/reporter.js';
import { printFaults } from '../output/faults.js';
import { complain } from '../output/terminal.js';
import { check, type CheckOptions } from './check.js';
import { dict } from './dict.js';
import { parseCondition, parseDuration, parsePort, parseSeed } from './arguments.js';
import { EXIT, endProcess } from './process-end.js';
import { run, type RunOptions } from './run.js';

const FILE = 'a topology: .yaml, .json, .ts, or tprime:NAME for a shipped one';

const collect = (value: string, earlier: string[] | undefined): string[] => [...(earlier ?? []), value];

function setOption(): Option {
  return new Option('--set <instance.key=value>', 'override configuration (repeatable)').argParser(collect);
}

function createProgram(): Command {
  const program = new Command('tprime')
    .description('Check and run topologies of F´-style components.')
    .version(VERSION)
    .showHelpAfterError('(add --help for usage)')
    .exitOverride();

  program
    .command('run')
    .description('run a topology, one process per node')
    .argument('<file>', FILE)
    .option('--node <name>', 'run only this node')
    .addOption(setOption())
    .option('--for <duration>', 'stop this long after starting, such as 5s', parseDuration)
    .option('--json', 'print one JSON object per line')
    .option('--telemetry', 'print every channel, also those that go to the ground')
    .option('--no-telemetry', 'print events only')
    .option('--log-level <[instance=]level>', 'debug, info, warn, error, critical or off (repeatable)', collect)
    .option('-a, --address <host>', "the ground system's address")
    .option('-p, --port <port>', "the ground system's port", parsePort)
    .option('--sim', 'run in virtual time, as fast as possible, touching no socket, device or file')
    .option('--seed <number>', 'for --sim: the same seed gives the same output (default: 1)', parseSeed)
    .option(
      '--sim-link <key=value>',
      'for --sim: a condition on every link, such as loss=0.01 (repeatable)',
      parseCondition,
    )
    .action(async (file: string, options: RunOptions, command: Command) => {
      if (!options.sim && (options.seed ?? options.simLink) !== undefined)
        command.error('error: --seed and --sim-link need --sim');
      endProcess(await run(file, options));
    });

  program
    .command('check')
    .description('report every fault in a topology, without running it')
    .argument('<file>', FILE)
    .addOption(setOption())
    .option('--expand', 'print what each node runs, with includes, patterns, defaults and links written out')
    .action(async (file: string, options: CheckOptions) => endProcess(await check(file, options)));

  program
    .command('dict')
    .description("print the ground system's JSON dictionary, one for all nodes")
    .argument('<file>', FILE)
    .addOption(setOption())
    .action(async (file: string, options: { set?: string[] }) => endProcess(await dict(file, options)));

  return program;
}

function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.clean : EXIT.usage;
  if (error instanceof TopologyError) {
    printFaults(error.faults);
    return EXIT.usage;
  }
  complain(describeError(error));
  return EXIT.failure;
}

// A reader that leaves early, as `head` does, is not an error.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

try {
  await createProgram().parseAsync();
} catch (error) {
  endProcess(report(error));
}
