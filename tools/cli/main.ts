import { Command, CommanderError, Option } from 'commander';
import { VERSION } from '../../config/version.js';
import { EXIT } from '../launch/process/process-end.js';
import { build } from './build.js';
import { check } from './check.js';
import { config } from './config.js';
import { dict } from './dict.js';
import { graph } from './graph.js';
import { newComponent, newProject } from './new.js';
import { TOPOLOGY_OPTIONS, addOptions, optionOf } from './options.js';
import { runProgram } from './program.js';
import { run } from './run.js';
import { RUNNING_OPTIONS, parsePort } from './running-options.js';
import { schema } from './schema.js';
import { SIMULATION_OPTIONS } from './simulate.js';
import { target } from './target.js';

/** The other commands fail only by throwing. */
let status: number = EXIT.clean;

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
  .addOption(consoleOption.preset('0').conflicts('sim'))
  .action(async (...args: Parameters<typeof run>) => {
    status = await run(...args);
  });

onTopology('check', 'report every fault in a topology, without running it')
  .option('--expand', 'print what each node runs, with includes, patterns, defaults and links written out')
  .action(check);

onTopology('config', 'print every configuration value, and where it comes from')
  .option('--json', 'print one JSON object per line')
  .action(config);

onTopology('dict', "print the ground system's JSON dictionary, one for all nodes").action(dict);

onTopology('graph', 'draw a topology, grouped by node')
  .addOption(new Option('--format <format>', 'what to print').choices(['mermaid', 'dot', 'svg']).default('mermaid'))
  .option('--patterns', 'show the wiring of patterns too')
  .action(graph);

program
  .command('schema')
  .description('print the JSON Schema of topology files')
  .argument('[file]', 'a topology whose own components it should know too')
  .action(schema);

onTopology('build', 'write an executable for each node, which needs only Node')
  .requiredOption('--out <folder>', 'where to write')
  .action(build);

onTopology('target', "run one of a topology's own targets")
  .argument('<name>', 'a key of its targets')
  .argument('[args...]', 'passed on to the target; put -- before any that start with -')
  .option('--out <folder>', 'where to write', 'build')
  .action(target);

const scaffold = program.command('new').description('start a project or a component; nothing is overwritten');
scaffold
  .command('project')
  .description('write a project with a component, a topology and tests')
  .argument('<folder>')
  .action(newProject);
scaffold
  .command('component')
  .description('add a component and its test to this project')
  .argument('<name>', 'such as Heater or Power.Heater')
  .action(newComponent);

await runProgram(() =>
  program.parseAsync().then(
    () => status,
    (error: unknown) => {
      if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.clean : EXIT.usage;
      throw error;
    },
  ),
);
