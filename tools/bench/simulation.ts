import { execFileSync } from 'node:child_process';
import { TPRIME } from './children.js';
import { figureOf, requireThat, type Row } from './measure.js';

/** The whole command, with the time to start Node and compile the demo. */
export function measureSimulation(): Row[] {
  const seconds = [1, 2, 3].map(() => {
    const began = performance.now();
    const output = execFileSync(process.execPath, [TPRIME, 'run', 'tprime:demo', '--sim', '--for', '1h'], {
      maxBuffer: 2 ** 28,
    });
    requireThat(/^00:59:59/m.test(output.toString()), 'the simulation did not last an hour');
    return (performance.now() - began) / 1000;
  });
  return [{ name: 'An hour of the demo, simulated', unit: 's', measured: figureOf(seconds), target: { atMost: 5 } }];
}
