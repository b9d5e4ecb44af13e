import { servePage } from '../console/page-server.js';
import type { ConsoleView } from '../console/view.js';
import { onStopSignal } from '../launch/process/process-end.js';

/** For a command that does nothing else: prints the console's address, and serves it until a signal comes. */
export async function serveConsole(view: ConsoleView, port: number): Promise<void> {
  const page = await servePage(view, port);
  const interrupted = new Promise<void>((resolve) => onStopSignal(resolve));
  process.stdout.write(`Console: ${page.url}\n`);
  await interrupted;
  await page.close();
}
