import { expect, it } from 'vitest';
import { correct, dismiss, pin, retract, undo } from '../../src/index.js';
import { invoice, lines, map, money } from '../support/project.js';
import { onSpark, Twins } from './support.js';

const WHY = { reason: 'a test' };
const TOTALS = `
  select external_id, code, sum(amount) from silver.billing_invoice
  join silver.billing_invoice_line using (_entity_code, external_id) group by all order by all`;

it('applies decisions as DuckDB does, and keeps those of a store that moves to the cluster', async () => {
  const matching = { reference: 'staff', name: { source: 'seller', reference: 'name' }, output: { code: 'code' } };
  const mappings = [map('seller'), map('v', 'v', 'integer'), map('amount', 'lines[].amount', 'decimal(18,2)')];
  const header = 'id,seller,v,amount';
  const twins = new Twins().each((project) =>
    project
      .write('seeds/staff.csv', lines('name,code', 'Eva Holm,E'))
      .feed('a', invoice(mappings, { matching, cdc: { sequence_by: 'v', history: true } }))
      .feed('log', { document_type: 'entry', mappings: [map('id'), money()], cdc: { mode: 'append' } })
      .deliver(
        'a/1.csv',
        lines(header, '1,Evie,1,1.00', '1,Evie,1,TBD', '2,Eva Holm,1,2.00', '33,Evie,1,3.00', '4,Evie,1,?'),
      )
      .deliver('a/2.csv', lines(header, '2,Eva Holm,2,99.00', '9,Eva Holm,1,9.00'))
      .deliver('log/a.csv', lines('id,amount', '1,1.00'))
      .deliver('log/b.csv', lines('id,amount', '2,2.00')),
  );
  await twins.run();
  for (const project of [twins.duckDb, twins.spark]) {
    const compiled = project.compile();
    await retract(compiled, [{ file: '2.csv' }, { file: 'b.csv' }], WHY);
    const cells = [
      { file: '1.csv', row: 2, set: { amount: '0.50' } },
      { file: '1.csv', row: 4, set: { id: '3' } },
    ];
    await correct(compiled, cells, WHY);
    await dismiss(compiled, { file: '1.csv', row: 5 }, WHY);
    await pin(compiled, { document: 'billing_invoice', name: 'Evie', key: 'E' }, WHY);
  }
  await twins.run();
  const decided = ['1|E|1.50', '2|E|2.00', '3|E|3.00'];
  expect(await twins.spark.rows(TOTALS)).toEqual(decided);

  const moved = twins.duckDb;
  await undo(moved.compile(), { decision_id: 2 }, WHY);
  const connections = { inbox: { type: 'folder', path: 'inbox' } };
  await moved.write('profiles.yml', { test: { outputs: { dev: onSpark({ connections }) } } }).run();
  expect(await moved.rows(TOTALS)).toEqual(decided);
  expect(await moved.rows('select sum(amount) from silver.billing_entry')).toEqual(['3.00']);
  expect(await moved.rows('from ops.quarantine')).toEqual([]);
});
