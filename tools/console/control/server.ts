import { createServer, type Socket } from 'node:net';
import { reasonOf } from '../../../components/os/disk/disk-errors.js';
import { listenPrivately } from '../../../components/os/local/socket-file.js';
import { messageOf, show } from '../../../framework/types/errors.js';
import { Refusal } from '../refusal.js';
import type { LocalView } from '../view.js';
import { CONTROL_VERSION, readLine, type Answer, type Question } from './messages.js';

const MAX_CONNECTIONS = 128;
const MAX_QUESTION_BYTES = 2 ** 20;
/** How long a client may take to ask, and again to read its answer. */
const IDLE_MS = 10_000;

export interface ControlServer {
  /** Lets commands through once the nodes have started. Until then they wait. */
  readonly open: (started: boolean) => void;
  /** Removes the socket. */
  close(): Promise<void>;
}

function parseQuestion(line: string): Question {
  const question = Object(JSON.parse(line)) as Question & { version?: unknown };
  if (question.version === CONTROL_VERSION) return question;
  throw new Error(
    `the deployment speaks version ${CONTROL_VERSION} on its control socket, not ${show(question.version)}`,
  );
}

/** Answers `tprime send` and `tprime console` on a Unix socket that only its owner can open. */
export async function serveControl(view: LocalView, path: string): Promise<ControlServer> {
  const sockets = new Set<Socket>();
  let open!: (started: boolean) => void;
  const started = new Promise<boolean>((resolve) => (open = resolve));

  async function resultOf(question: Question, socket: Socket): Promise<unknown> {
    switch (question.ask) {
      case 'description':
        return view.describe();
      case 'commands':
        return view.describe().commands;
      case 'update':
        return view.update(question.looking);
      case 'submit':
        return view.submit(question.command);
      case 'command':
        if (!(await started)) throw new Error('the command did not run, since the deployment did not start');
        // A command whose sender has given up must not run later.
        return socket.writable ? view.command(question.command) : undefined;
      default:
        throw new Error('the deployment does not know that question');
    }
  }

  async function serve(socket: Socket): Promise<void> {
    let answer: Answer;
    try {
      const question = parseQuestion(await readLine(socket, MAX_QUESTION_BYTES));
      socket.setTimeout(0);
      answer = { result: await resultOf(question, socket) };
    } catch (error) {
      answer = { error: messageOf(error), status: error instanceof Refusal ? error.status : undefined };
    }
    if (socket.writable) socket.setTimeout(IDLE_MS).end(`${JSON.stringify(answer)}\n`);
  }

  const server = createServer((socket) => {
    sockets.add(socket);
    socket.on('close', () => sockets.delete(socket));
    socket.setTimeout(IDLE_MS).on('timeout', () => socket.destroy());
    void serve(socket);
  });
  server.maxConnections = MAX_CONNECTIONS;
  try {
    await listenPrivately(server, path);
  } catch (error) {
    throw new Error(`cannot listen on the control socket ${path}: ${reasonOf(error)}`, { cause: error });
  }
  // Failing to accept one connection is no reason to stop a deployment.
  server.on('error', () => undefined);
  return {
    open,
    async close() {
      server.close();
      // The stop has just answered the last commands, and those answers need a turn to be written.
      await new Promise(setImmediate);
      for (const socket of sockets) socket.destroy();
    },
  };
}
