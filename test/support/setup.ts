import fc from 'fast-check';
import 'tprime/testing/vitest';

fc.configureGlobal({ seed: 20261218, numRuns: 200 });
