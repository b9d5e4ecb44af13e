import { ControlClient } from '../console/control/client.js';
import { serveConsole } from './serve-console.js';

const TIMEOUT_MS = 10_000;

/** Serves the console for a deployment that is running already, until a signal comes. */
export async function openConsole(path: string, { port = 0 }: { readonly port?: number }): Promise<void> {
  const client = new ControlClient(path, TIMEOUT_MS);
  // A wrong path is an error now. Later on, the page waits for the deployment to come back.
  await client.commands();
  await serveConsole(client, port);
}
