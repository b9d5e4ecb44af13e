import { MAX_WAITING_STARTS, catalogDefinition } from './catalog-definition.js';
import { Catalog, type Answer } from './catalog.js';

/** Downlinks stored data products, the most urgent first, and carries on after a restart. */
export const DpCatalog = catalogDefinition.implement((context) => {
  const { out, internal, stopping } = context;
  const catalog = new Catalog(context);
  /** One for each call that waits at `begin`. */
  const starts: { readonly wait: boolean; readonly answer: Answer }[] = [];

  return {
    inputs: {
      addToCat({ fileName }) {
        if (!stopping.aborted) internal.added({ file: fileName });
      },
      pingIn: out.pingOut,
    },
    internal: {
      begin(orders) {
        const { wait, answer } = starts.shift()!;
        return catalog.start(orders, wait, answer);
      },
      added: ({ file }) => catalog.add(file),
      proceed: () => catalog.proceed(),
      fileDone: ({ status }) => catalog.fileDone(status),
    },
    overflow: {
      // The product is on the disk, where another look will find it.
      added: () => catalog.markStale(),
      // One call is waiting already, and that is enough.
      proceed: () => undefined,
    },
    commands: {
      BUILD_CATALOG: () => catalog.build(),
      START_XMIT_CATALOG({ wait, remainActive }) {
        if (starts.length === MAX_WAITING_STARTS || stopping.aborted) return 'BUSY';
        return new Promise((answer) => {
          starts.push({ wait: wait === 'WAIT', answer });
          internal.begin({ remainActive });
        });
      },
      async STOP_XMIT_CATALOG() {
        await catalog.stop();
        return 'OK';
      },
      async CLEAR_CATALOG() {
        await catalog.clear();
        return 'OK';
      },
    },
    // A writer on that node may have died between writing a product and telling of it.
    peerChanged({ state }) {
      if (state !== 'down') catalog.markStale();
    },
    start: () => catalog.resume(),
    stop() {
      catalog.abandon();
      for (const { answer } of starts.splice(0)) answer('BUSY');
    },
  };
});
