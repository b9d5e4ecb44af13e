import { Command, CommanderError, Option } from 'commander';
import { VERSION } from '../../config/version.js';
import { millisecondsOf } from '../launch/duration.js';
import { EXIT } from '../launch/process/process-end.js';
import type { decode } from './decode.js';
import { DICTIONARY_OPTIONS } from './dictionary-options.js';
import type { ground } from './ground/ground.js';
import { GROUND_OPTIONS } from './ground/options.js';
import { TOPOLOGY_OPTIONS, addOptions, optionOf } from './options.js';
import { runProgram } from './program.js';
import { REPLAY_OPTIONS } from './replay/options.js';
import type { replay } from './replay/replay.js';
import type { run } from './run.js';
import { parsePort } from './option-spec.js';
import { RUNNING_OPTIONS } from './running-options.js';
import type { send } from './send/send.js';
import type { seq } from './seq.js';
import { SIMULATION_OPTIONS } from './simulation-options.js';

/** The other commands fail only by throwing. */
let status: number = EXIT.clean;

/** A command's code is loaded only when it is the one given. */
function onUse<Args extends unknown[]>(
  load: () => Promise<(...args: Args) => Promise<void>>,
): (...args: Args) => Promise<void> {
  return async (...args) => (await load())(...args);
}

const program = new Command('tprime')
  .description('Check, run and build topologies of F´-style components.')
  .version(VERSION)
  .showHelpAfterError('(add --help for usage)')
  .exitOverride();
const onTopology = (name: string, description: string): Command =>
  addOptions(program.command(name).description(description), TOPOLOGY_OPTIONS).argument(
    '<file>',
    'a topology: .yaml, .json, .ts, or tprime:NAME for a shipped one',
  );

const consoleOption = optionOf({
  flags: '--console [port]',
  help: 'serve the console on loopback, by default on a free port',
  parse: parsePort,
});
addOptions(onTopology('run', 'run a topology, one process per node'), [...RUNNING_OPTIONS, ...SIMULATION_OPTIONS])
  .option('--node <name>', 'run only this node')
  .option('--inspect [node]', 'let a debugger attach to each node, or to this one, on loopback ports from 9229')
  .option('--watch', 'start again whenever one of its files is edited')
  .addOption(consoleOption.preset('0').conflicts('sim'))
  .action(async (...args: Parameters<typeof run>) => {
    status = await (await import('./run.js')).run(...args);
  });

const SOCKET = 'the socket that was given to --control';
program
  .command('send')
  .description('send one command to a running deployment, and print its status')
  .argument('<path>', SOCKET)
  .argument('[command]', 'instance.COMMAND, on any node')
  .argument('[arguments...]', 'key=value for each of its arguments')
  .option('--list', 'list the commands and their arguments instead; all, or those whose names contain [command]')
  .addOption(
    optionOf({ flags: '--timeout <duration>', help: 'how long to wait (default: 60s)', parse: millisecondsOf }),
  )
  .action(async (...args: Parameters<typeof send>) => {
    status = await (await import('./send/send.js')).send(...args);
  });

program
  .command('console')
  .description('serve the console for a running deployment')
  .argument('<path>', SOCKET)
  .addOption(optionOf({ flags: '--port <port>', help: 'on loopback (default: a free one)', parse: parsePort }))
  .action(onUse(async () => (await import('./console.js')).openConsole));

addOptions(program.command('replay'), [...REPLAY_OPTIONS, ...TOPOLOGY_OPTIONS])
  .description("print a recording, play it in the console, or run today's code on its inputs")
  .argument('<files...>', 'what --record wrote; several for nodes that were recorded apart')
  .addOption(
    optionOf({ flags: '--console [port]', help: 'play it in the console, on loopback', parse: parsePort }).preset('0'),
  )
  .action(async (...args: Parameters<typeof replay>) => {
    status = await (await import('./replay/replay.js')).replay(...args);
  });

onTopology('check', 'report every fault in a topology, without running it')
  .option('--expand', 'print what each node runs, with includes, patterns, defaults and links written out')
  .action(onUse(async () => (await import('./check.js')).check));

onTopology('config', 'print every configuration value, and where it comes from')
  .option('--json', 'print one JSON object per line')
  .action(onUse(async () => (await import('./config.js')).config));

onTopology('dict', "print the ground system's JSON dictionary, one for all nodes").action(
  onUse(async () => (await import('./dict.js')).dict),
);

const onDictionary = (name: string, description: string): Command =>
  addOptions(program.command(name).description(description), DICTIONARY_OPTIONS).argument(
    '<dictionary>',
    "an F´ deployment's JSON dictionary",
  );

addOptions(
  onDictionary('ground', 'be the ground for an F´ deployment: watch it, command it and move files'),
  GROUND_OPTIONS,
)
  .addOption(consoleOption.preset('0'))
  .action(async (...args: Parameters<typeof ground>) => {
    status = await (await import('./ground/ground.js')).ground(...args);
  });

onDictionary('types', 'print TypeScript declarations of its commands, events and channels, for tprime/ground').action(
  onUse(async () => (await import('./types.js')).types),
);

onDictionary('seq', "compile a sequence of commands from the ground system's text format")
  .argument('<file>', 'the text')
  .option('--out <file>', 'where to write (default: beside the text, ending in .bin)')
  .option('--time-base <number>', "the time base that the vehicle's clock must have (default: any)")
  .action(async (...args: Parameters<typeof seq>) => {
    status = await (await import('./seq.js')).seq(...args);
  });

onDictionary('decode', 'print data products and ComLogger files, one JSON object per line')
  .argument('<files...>', '.fdp and .com files')
  .action(async (...args: Parameters<typeof decode>) => {
    status = await (await import('./decode.js')).decode(...args);
  });

onTopology('graph', 'draw a topology, grouped by node')
  .addOption(new Option('--format <format>', 'what to print').choices(['mermaid', 'dot', 'svg']).default('mermaid'))
  .option('--patterns', 'show the wiring of patterns too')
  .action(onUse(async () => (await import('./graph.js')).graph));

program
  .command('schema')
  .description('print the JSON Schema of topology files')
  .argument('[file]', 'a topology whose own components it should know too')
  .action(onUse(async () => (await import('./schema.js')).schema));

onTopology('build', 'write an executable for each node, which needs only Node')
  .requiredOption('--out <folder>', 'where to write')
  .action(onUse(async () => (await import('./build.js')).build));

onTopology('target', "run one of a topology's own targets")
  .argument('<name>', 'a key of its targets')
  .argument('[args...]', 'passed on to the target; put -- before any that start with -')
  .option('--out <folder>', 'where to write', 'build')
  .action(onUse(async () => (await import('./target.js')).target));

const scaffold = program.command('new').description('start a project or a component; nothing is overwritten');
scaffold
  .command('project')
  .description('write a project with a component, a topology and tests')
  .argument('<folder>')
  .action(onUse(async () => (await import('./new.js')).newProject));
scaffold
  .command('component')
  .description('add a component and its test to this project')
  .argument('<name>', 'such as Heater or Power.Heater')
  .action(onUse(async () => (await import('./new.js')).newComponent));

export function main(): Promise<void> {
  return runProgram(async () => {
    try {
      await program.parseAsync();
      return status;
    } catch (error) {
      if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.clean : EXIT.usage;
      throw error;
    }
  });
}
