import { InvalidArgumentError, Option, program } from 'commander';
import { optionOf } from '../cli/options.js';
import { millisecondsOf } from '../launch/duration.js';
import { KINDS } from './soak-kinds.js';
import { soakUnderLoad } from './soak-load.js';
import { soakReopens } from './soak-reopens.js';

const ROUNDS_A_MINUTE = 200;
const MIN_ROUNDS = 100;
const LOAD = 'load';
const PARTS = [...Object.keys(KINDS), LOAD];

function roundsOf(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('Expected a whole number above 0.');
  return Number(text);
}

const duration = optionOf({ flags: '--for <duration>', help: 'how long the load lasts', parse: millisecondsOf });
program
  .name('npm run soak --')
  .addOption(new Option('--only <part...>', 'the parts to run').choices(PARTS))
  .option('--rounds <count>', 'the reopens of each driver and kind of link (default: 200 a minute of --for)', roundsOf)
  .option('--can <interface>', 'a CAN interface that it may flood, such as vcan0')
  .addOption(duration.default(600_000, '10m'))
  .parse();
const options = program.opts<{ for: number; only?: string[]; rounds?: number; can?: string }>();
const rounds = options.rounds ?? Math.max(MIN_ROUNDS, Math.round((ROUNDS_A_MINUTE * options.for) / 60_000));
const parts = options.only ?? PARTS;
const kinds = parts.filter((part) => part !== LOAD);

const problems: string[] = [];
if (kinds.length > 0) problems.push(...(await soakReopens(kinds, { rounds, can: options.can })));
if (parts.includes(LOAD)) problems.push(...(await soakUnderLoad(options.for)));
console.log(
  problems.length > 0
    ? problems.join('\n')
    : 'Memory and descriptors stayed flat, and every call arrived once and in order.',
);
process.exitCode = Number(problems.length > 0);
