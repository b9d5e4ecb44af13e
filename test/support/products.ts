import { crc32 } from 'node:zlib';
import { U32, U8, command, container, defineComponent, record } from 'tprime';
import { word } from './ground.js';

/** A data product as F´ lays it out, written without the code under test. `data` is in hexadecimal. */
export function productFile({ id = 1, priority = 0, seconds = 0, data = '', descriptorBytes = 2, sizeBytes = 2 } = {}) {
  const withCrc = (text) => text + word(crc32(Buffer.from(text, 'hex')));
  const time = `000200${word(seconds)}${word(0)}`;
  const flagsUserDataAndState = '00'.repeat(34);
  const header = word(5, descriptorBytes) + word(id) + word(priority) + time + flagsUserDataAndState;
  return Buffer.from(withCrc(header + word(data.length / 2, sizeBytes)) + withCrc(data), 'hex');
}

export function nameOf({ id = 1, seconds = 0 }, microseconds = 0) {
  return `Dp_${[id, seconds, microseconds].map((part) => String(part).padStart(8, '0')).join('_')}.fdp`;
}

/** On `MAKE` it sends numbered products, each as soon as there is room, or on `BURST` all at once. */
export const Producer = defineComponent({
  name: 'Test.Producer',
  kind: 'active',
  records: { Serial: record(U32), Padding: record(U8, { array: true }) },
  containers: { Data: container({ priority: 5 }) },
  commands: { MAKE: command({ from: U32, count: U32 }), BURST: command({ from: U32, count: U32 }) },
}).implement(({ products }) => {
  function send(serial) {
    const product = products.Data.open();
    product.add.Serial(serial);
    product.add.Padding(new Uint8Array(921));
    product.send();
  }
  return {
    commands: {
      async MAKE({ from, count }) {
        for (let serial = from; serial < from + count; serial++) {
          if (!products.Data.writable) await products.Data.ready();
          send(serial);
        }
        return 'OK';
      },
      BURST({ from, count }) {
        for (let serial = from; serial < from + count; serial++) send(serial);
        return 'OK';
      },
    },
    stop: () => send(0xffff),
  };
});

/** The `Serial` of one of its products, which have 1,000 bytes. */
export const serialOf = (file) => Buffer.from(file).readUInt32BE(65);
