import { describe, expect, test } from 'vitest';
import { generateApplication, runApplication } from '../support/generated-application.js';
import { sweepSeeds } from '../support/sweeps.js';

describe.each(sweepSeeds(24))('seed %d', (seed) => {
  test('SPLT-1 each port of a generated topology receives the same in one process and split over nodes', async () => {
    const application = generateApplication(seed);
    const together = await runApplication(application, false);
    const apart = await runApplication(application, true);
    expect(Object.keys(together.received).length).toBeGreaterThan(0);
    expect(together.problems).toEqual([]);
    expect(apart).toEqual(together);
  });
});
