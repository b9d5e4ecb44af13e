import { DpCatalog } from 'tprime/components';
import { testComponent } from 'tprime/testing';
import { expect, test } from 'vitest';
import { nameOf, productFile } from '../../support/products.js';

/** A product whose id is its priority. */
const productOf = (priority) => ({ id: priority, priority });
const pathOf = (priority) => `DpCat/${nameOf(productOf(priority))}`;

test('a product that found no room goes before the less urgent ones that have filled the catalog since', async () => {
  const sent = [];
  let finishFirst;
  async function fileOut({ sourceFileName }) {
    sent.push(sourceFileName);
    if (sent.length === 1) await new Promise((resolve) => (finishFirst = resolve));
    return { status: 'STATUS_OK', context: 0 };
  }
  const t = await testComponent(DpCatalog, { config: { root: '/root', maxProducts: 1 }, stubs: { fileOut } });
  const write = (priority) => t.files.write(`/root/${pathOf(priority)}`, productFile(productOf(priority)));

  write(1);
  write(2);
  await t.command.BUILD_CATALOG();
  await t.command.START_XMIT_CATALOG({ wait: 'NO_WAIT', remainActive: false });
  await t.advance('1s');
  await t.command.STOP_XMIT_CATALOG();
  finishFirst();
  await t.advance('1s');

  write(9);
  t.in.addToCat({ fileName: pathOf(9), priority: 9, size: 0n });
  await t.advance('1s');
  expect(await t.command.START_XMIT_CATALOG({ wait: 'WAIT', remainActive: false })).toBe('OK');
  expect(sent).toEqual([1, 2, 9].map(pathOf));
});
