import { Command, Option } from 'commander';
import { VERSION } from '../../config/version.js';
import { parsePort, parseSeed } from './arguments.js';
import { check } from './check.js';
import { config, dict, graph, schema } from './describe.js';
import { addRunningOptions, addTopologyOptions } from './options.js';
import { EXIT, endProcess } from './process-end.js';
import { runProgram } from './program.js';
import { build, newComponent, newProject, target } from './project.js';
import { run } from './run.js';
import { parseCondition } from './simulate.js';

/** An action that gives no status has succeeded. */
const thenExit =
  <A extends unknown[]>(action: (...args: A) => Promise<unknown>) =>
  async (...args: A): Promise<void> => {
    const status = await action(...args);
    endProcess(typeof status === 'number' ? status : EXIT.clean);
  };

const program = new Command('tprime')
  .description('Check, run and build topologies of F´-style components.')
  .version(VERSION);
const onTopology = (name: string, description: string): Command =>
  addTopologyOptions(program.command(name).description(description));

addRunningOptions(onTopology('run', 'run a topology, one process per node'))
  .option('--node <name>', 'run only this node')
  .addOption(
    new Option('--console [port]', 'serve the console on loopback (default: a free port)')
      .argParser(parsePort)
      .preset('0')
      .conflicts('sim'),
  )
  .option('--sim', 'run in virtual time, as fast as possible, touching no socket, device or file')
  .option('--seed <number>', 'for --sim: the same seed gives the same output (default: 1)', parseSeed)
  .option(
    '--sim-link <key=value>',
    'for --sim: a condition on every link, such as loss=0.01 (repeatable)',
    parseCondition,
  )
  .action(thenExit(run));

onTopology('check', 'report every fault in a topology, without running it')
  .option('--expand', 'print what each node runs, with includes, patterns, defaults and links written out')
  .action(thenExit(check));

onTopology('config', 'print every configuration value, and where it comes from')
  .option('--json', 'print one JSON object per line')
  .action(thenExit(config));

onTopology('dict', "print the ground system's JSON dictionary, one for all nodes").action(thenExit(dict));

onTopology('graph', 'draw a topology, grouped by node')
  .addOption(new Option('--format <format>', 'what to print').choices(['mermaid', 'dot', 'svg']).default('mermaid'))
  .option('--patterns', 'show the wiring of patterns too')
  .action(thenExit(graph));

program
  .command('schema')
  .description('print the JSON Schema of topology files')
  .argument('[file]', 'a topology whose own components it should know too')
  .action(thenExit(schema));

onTopology('build', 'write an executable for each node, which needs only Node')
  .requiredOption('--out <folder>', 'where to write')
  .action(thenExit(build));

onTopology('target', "run one of a topology's own targets")
  .argument('<name>', 'a key of its targets')
  .argument('[args...]', 'passed on to the target; put -- before any that start with -')
  .option('--out <folder>', 'where to write', 'build')
  .action(thenExit(target));

const scaffold = program.command('new').description('start a project or a component; nothing is overwritten');
scaffold
  .command('project')
  .description('write a project with a component, a topology and tests')
  .argument('<folder>')
  .action(thenExit(newProject));
scaffold
  .command('component')
  .description('add a component and its test to this project')
  .argument('<name>', 'such as Heater or Power.Heater')
  .action(thenExit(newComponent));

await runProgram(program);
