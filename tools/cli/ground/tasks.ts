// What the command line asks the ground to do. All of it is checked before the link opens.

import type { CommandStatus } from '../../../framework/index.js';
import { fromJson } from '../../../framework/runtime/json-arguments.js';
import { messageOf } from '../../../framework/types/errors.js';
import { describeType } from '../../console/shapes.js';
import { GroundError } from '../../ground/ground-error.js';
import { prepareSequence } from '../../ground/sequences.js';
import type { Station } from '../../ground/station.js';
import { checkUpload } from '../../ground/uplink/file-sender.js';
import { complain } from '../../launch/process/complain.js';
import { readCommandArguments } from '../send/arguments.js';
import { usageOf } from '../send/listing.js';
import { wordsOf } from '../send/words.js';
import { refuseWithLines } from '../usage-lines.js';
import { TASK_KINDS, type GroundFlags, type TaskKind } from './options.js';

export interface Task {
  /** As the command line had it. */
  readonly label: string;
  /** Rejects unless it succeeded. */
  readonly run: () => Promise<unknown>;
}

type Preparation = (station: Station, text: string, flags: GroundFlags) => Task['run'] | Promise<Task['run']>;

function requireOk(what: string, status: CommandStatus): void {
  if (status !== 'OK') throw new GroundError('failed', `${what} answered ${status}`);
}

/** Reads `FILE` or `FILE=NAME`. */
function namesIn(text: string): { source: string; to: string | undefined } {
  const [, source = text, to] = /^(.+)=(.+)$/s.exec(text) ?? [];
  return { source, to };
}

const PREPARATIONS: Record<TaskKind, Preparation> = {
  send(station, text, { wait }) {
    const [given = '', ...words] = wordsOf(text);
    const command = station.dictionary.commands.get(given);
    const { name } = command;
    const shape = describeType(command.args);
    let args: unknown;
    try {
      args = fromJson(command.args, readCommandArguments(shape, words));
      station.check(command, args);
    } catch (error) {
      throw new Error(`${messageOf(error)} (usage: ${usageOf({ name, args: shape })})`, { cause: error });
    }
    return async () => (wait ? requireOk(name, await station.command(name, args)) : station.send(name, args));
  },

  async uplink(station, text) {
    const { source, to } = namesIn(text);
    await station.checkUplink(source, { to });
    return () => station.uplink(source, { to });
  },

  async downlink(station, text) {
    const { source, to } = namesIn(text);
    await station.checkDownlink(source, { to });
    return () => station.downlink(source, { to });
  },

  async sequence(station, text) {
    const { source, to } = namesIn(text);
    const { bytes, destination, command, args } = await prepareSequence(station.dictionary, source, { to });
    checkUpload(bytes.length, destination);
    station.check(command, args);
    return async () => requireOk(`the sequence ${source}`, await station.runSequence(bytes, { to: destination }));
  },
};

/** In the command line's order. Throws a UsageError for one that cannot be done. */
export async function prepareTasks(station: Station, flags: GroundFlags): Promise<Task[]> {
  const given = TASK_KINDS.flatMap((kind) => (flags[kind] ?? []).map((flag) => ({ kind, ...flag })));
  const tasks: Task[] = [];
  for (const { kind, text } of given.sort((a, b) => a.place - b.place)) {
    const label = `--${kind} '${text}'`;
    try {
      tasks.push({ label, run: await PREPARATIONS[kind](station, text, flags) });
    } catch (error) {
      refuseWithLines(`${label}: ${messageOf(error)}`);
    }
  }
  return tasks;
}

/** Gives whether all succeeded. As in a sequence, a failure keeps the later ones from being done. */
export async function runTasks(tasks: readonly Task[]): Promise<boolean> {
  let allSucceeded = true;
  for (const [index, task] of tasks.entries()) {
    try {
      await task.run();
    } catch (error) {
      allSucceeded = false;
      complain(messageOf(error));
      // A vehicle that can confirm nothing has not failed.
      if (error instanceof GroundError && error.reason === 'unconfirmed') continue;
      for (const { label } of tasks.slice(index + 1)) complain(`${label} was not done`);
      break;
    }
  }
  return allSucceeded;
}
