import { describeJournal } from '../../framework/runtime/journal/description.js';
import { attachJournal } from '../../framework/runtime/journal/journal.js';
import { loadTopology } from '../../framework/topology/load.js';
import { createHost } from '../../tools/launch/loader/host.js';
import { Simulator } from '../../tools/launch/simulator.js';
import { replayJournals } from '../../tools/recording/replay/replay.js';
import { simulatedStage } from '../../tools/testing/topology/stage.js';
import { TopologyTest } from '../../tools/testing/topology/topology-test.js';

/** A simulation like `testTopology`'s, whose nodes keep journals. `batches()` gives all that they have written. */
export async function journaledRun(source, { seed = 1, patterns = [], links, files, sink, ...overrides } = {}) {
  const topology = await loadTopology(source, createHost(), { ...overrides, enforce: 'features' });
  const simulator = new Simulator(topology, seed, links);
  const written = [];
  const journals = new Set();

  function start(plan, feed) {
    const description = describeJournal(plan, patterns);
    const batch = (bytes) => written.push({ node: plan.name, description, bytes });
    let journal;
    const prepare = (runtime) => (journal = attachJournal(runtime, plan, patterns, { ...sink, batch }));
    const node = simulator.start(plan, feed, { prepare });
    journals.add(journal);
    void node.stopped.then(() => journals.delete(journal) && journal.close());
    function kill() {
      journal.flush();
      journals.delete(journal);
      return node.kill();
    }
    return { ...node, kill };
  }

  function batches() {
    for (const journal of journals) journal.flush();
    return written;
  }

  const t = new TopologyTest({ ...simulatedStage(topology, simulator, files), start }, seed);
  await t.start(...topology.nodes.map(({ name }) => name));
  return { t, topology, batches };
}

/** Replays batches into a topology file or definition, and gives the report. */
export async function replayOf(parts, source, { set, fakes, ...options } = {}) {
  const topology = await loadTopology(source, createHost(), { set, fakes, enforce: 'features' });
  const descriptions = [...new Set(parts.flatMap(({ description }) => description ?? []))];
  return replayJournals({ descriptions, parts }, topology, options);
}
