import { Catalog } from '../../../framework/dictionary/catalog.js';
import { escapeControls } from '../../../framework/io/index.js';
import { Faults } from '../../../framework/topology/fault.js';
import { ValueError, messageOf } from '../../../framework/types/errors.js';
import { ControlClient } from '../../console/control/client.js';
import { Refusal } from '../../console/refusal.js';
import type { CommandInfo } from '../../console/protocol.js';
import { complain } from '../../launch/process/complain.js';
import { EXIT } from '../../launch/process/process-end.js';
import { UsageError } from '../../launch/usage-error.js';
import { readCommandArguments } from './arguments.js';
import { listingOf, usageOf } from './listing.js';

const USUAL_TIMEOUT_MS = 60_000;
const BAD_REQUEST = 400;

interface SendOptions {
  readonly list?: boolean;
  readonly timeout?: number;
}

function list(commands: readonly CommandInfo[], wanted = ''): number {
  const found = commands.filter(({ name }) => name.toLowerCase().includes(wanted.toLowerCase()));
  if (found.length === 0 && wanted !== '') throw new UsageError(`no command has "${wanted}" in its name`);
  process.stdout.write(listingOf(found));
  return EXIT.clean;
}

/** A ground takes the short names of its dictionary. */
function findByShortName(commands: readonly CommandInfo[], wanted: string): CommandInfo {
  const entries = commands.map((command, id) => ({ ...command, id }));
  try {
    return new Catalog('command', entries).get(wanted);
  } catch (error) {
    throw new UsageError(messageOf(error));
  }
}

async function find(client: ControlClient, wanted: string): Promise<CommandInfo> {
  const commands = await client.commands();
  const command = commands.find(({ name }) => name === wanted);
  if (command) return command;
  if ((await client.describe()).groundLink !== undefined) return findByShortName(commands, wanted);
  const names = commands.map(({ name }) => name);
  const hint = new Faults().hint(wanted, names);
  throw new UsageError(`there is no command "${wanted}".${hint || ' Add --list to see them all.'}`);
}

async function sendOne(client: ControlClient, command: CommandInfo, words: readonly string[]): Promise<number> {
  try {
    const status = await client.command(command.name, readCommandArguments(command.args, words));
    process.stdout.write(`${escapeControls(status)}\n`);
    return status === 'OK' ? EXIT.clean : EXIT.failure;
  } catch (error) {
    const isBadArgument = error instanceof ValueError || (error instanceof Refusal && error.status === BAD_REQUEST);
    if (!isBadArgument) throw error;
    complain(messageOf(error));
    process.stderr.write(`Usage: ${escapeControls(usageOf(command))}\n`);
    return EXIT.usage;
  }
}

export async function send(
  path: string,
  name: string | undefined,
  words: string[],
  options: SendOptions,
): Promise<number> {
  const client = new ControlClient(path, options.timeout ?? USUAL_TIMEOUT_MS);
  if (options.list) return list(await client.commands(), name);
  if (name === undefined) throw new UsageError('name a command, or add --list to see them all');
  return sendOne(client, await find(client, name), words);
}
