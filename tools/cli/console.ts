import { ControlClient } from '../console/control/client.js';
import { servePage } from '../console/page-server.js';
import { onStopSignal } from '../launch/process/process-end.js';

const TIMEOUT_MS = 10_000;

/** Serves the console for a deployment that is running already, until a signal comes. */
export async function openConsole(path: string, { port = 0 }: { readonly port?: number }): Promise<void> {
  const client = new ControlClient(path, TIMEOUT_MS);
  // A wrong path is an error now. Later on, the page waits for the deployment to come back.
  await client.commands();
  const served = await servePage(client, port);
  const interrupted = new Promise<void>((resolve) => onStopSignal(resolve));
  process.stdout.write(`Console: ${served.url}\n`);
  await interrupted;
  await served.close();
}
