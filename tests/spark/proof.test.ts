import { expect, it } from 'vitest';
import { reconcile } from '../../src/index.js';
import { diffReleases } from '../../src/ops/diff/diff.js';
import { readRelease } from '../../src/store/open.js';
import { csvRows, INVOICES, PUSH } from '../proof/support.js';
import { CONTRACTS } from '../push/support.js';
import { lines } from '../support/project.js';
import { Twins } from './support.js';

it("proves and diffs a cluster's tables as DuckDB's, and refuses to plan on them", async () => {
  const twins = new Twins({}, { netsuite: { type: 'netsuite', simulate: true } }).each((project) => {
    for (const [type, mappings] of Object.entries({
      customer: CONTRACTS.customer,
      item: CONTRACTS.item,
      invoice: INVOICES,
    }))
      project.feed(type, { document_type: type, entity_code: 'N1', mappings });
    project
      .write('contracts/billing_master.yaml', { push: { connection_ref: 'netsuite', ...PUSH } })
      .deliver('customer/a.csv', lines('id,name', '1,Alder'))
      .deliver('item/a.csv', lines('id', '1'))
      .deliver('invoice/a.csv', lines('id,date,net', '1,2025-01-15,10.00', '2,2025-01-16,2.00', '3,never,5.00'));
  });
  const { spark, duckDb } = twins;
  await twins.run();
  const releaseOf = (project) => readRelease(project.compile().project.target);
  const before = await releaseOf(spark);
  await twins.each((project) => project.deliver('invoice/b.csv', lines('id,date,net', '1,2025-01-15,11.00'))).run();

  const changed = async (earlier) => {
    const { tables, not_compared } = await diffReleases(spark.compile(), earlier, await releaseOf(spark));
    return [...not_compared, ...tables.map(({ name, added, removed, changed }) => [name, added, removed, changed])];
  };
  expect(await changed(await releaseOf(duckDb))).toEqual([]);
  expect(await changed(before)).toEqual([
    ['bronze.billing_n1_invoice', 1, 0, 0],
    ['silver.billing_invoice_line', 0, 0, 1],
    ['standard.billing_n1_invoice', 1, 0, 0],
  ]);
  for (const project of [spark, duckDb]) expect((await reconcile(project.compile()))[0].verdict).toBe('open');
  expect(csvRows(spark, 'billing_proof.csv')).toEqual(csvRows(duckDb, 'billing_proof.csv'));
  expect((await spark.cli(2, 'plan')).text).toContain('only a duckdb store can be cloned');
});
