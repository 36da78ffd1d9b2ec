import { expect, it } from 'vitest';
import { diffReleases } from '../../src/ops/diff/diff.js';
import { invoice, lines, map, TestProject } from '../support/project.js';
import { published, since, sumsOf } from './support.js';

const file = (...rows: string[]) => lines('id,currency,amount', ...rows);
const TABLE = '{{config materialized="table"}}';

function books() {
  const mappings = [map('currency'), map('amount', 'Invoice.lines[].amount', 'decimal(18,2)')];
  return new TestProject()
    .feed('i', invoice(mappings, { cdc: { history: true } }))
    .write('models/gold/carried.sql', `${TABLE} select *, _row_id as origin from {{ref "silver.billing_invoice"}}`)
    .write(
      'models/gold/loaded.sql',
      'select max(_silver_ingestion_time) as loaded_at from {{ref "silver.billing_invoice"}}',
    )
    .write(
      'models/gold/misnamed.sql',
      'select sum(amount) as _row_id, 1.0 as fee from {{ref "silver.billing_invoice_line"}}',
    )
    .write(
      'models/gold/versions.sql',
      '{{config materialized="snapshot" unique_key="external_id" strategy="check"}} select external_id, currency from {{ref "silver.billing_invoice"}}',
    );
}

it('pairs documents, lines and versions, and takes a row that is sent again for no change', async () => {
  const p = books().deliver('i/a.csv', file('1,EUR,10.00', '1,EUR,5.00', '2,SEK,70.00', '3,EUR,1.00'));
  await p.run();
  const diff = await since(p);
  await p.deliver('i/b.csv', file('3,EUR,1.00', '1,EUR,10.00', '1,EUR,6.00', '2,NOK,70.00', '4,EUR,2.00')).run();
  const { counts, table } = await diff();
  expect(counts).toEqual({
    'bronze.billing_north_n1_invoice': [5, 0, 0],
    'standard.billing_north_n1_invoice': [5, 0, 0],
    'silver.billing_invoice': [1, 0, 1],
    'silver.billing_invoice_line': [1, 0, 1],
    'silver.billing_invoice_history': [3, 0, 2],
    carried: [2, 1, 0],
    misnamed: [1, 1, 0],
    versions: [2, 0, 1],
  });
  expect(sumsOf(table['silver.billing_invoice_line'])).toEqual([
    'amount|EUR|16.00|19.00|3.00',
    'amount|NOK||70.00|70.00',
    'amount|SEK|70.00||-70.00',
  ]);
  expect(table.misnamed.notes.join()).toContain('may mix currencies');
  expect(table.versions.changed_columns).toEqual([{ name: 'dbt_valid_to', rows: 1 }]);
});

it('finds no difference between two stores that loaded the same files', async () => {
  const [one, other] = [books(), books()];
  const [a, b] = [file('1,EUR,10.00', '2,SEK,7.00'), file('1,EUR,11.00')];
  await one.deliver('i/a.csv', a).deliver('i/b.csv', b).run();
  await other.deliver('i/b.csv', b, 2e6).run();
  await other.deliver('i/a.csv', a, 1e6).run();
  const diff = await diffReleases(one.compile(), await published(one), await published(other));
  expect(diff).toEqual({ tables: [], not_compared: [], unchanged: 9 });
});

it('shows no personal value, wherever it went, and counts it all the same', async () => {
  const personal = { personal: true };
  const mappings = [
    map('id', 'Customer.externalId'),
    map('name', 'name', 'string', personal),
    map('pay', 'pay', 'decimal(18,2)', personal),
    map('city'),
  ];
  const from = 'from {{ref "silver.billing_customer"}}';
  const p = new TestProject()
    .feed('c', { document_type: 'customer', mappings })
    .write(
      'models/gold/derived.sql',
      `{{config materialized="table" unique_key="who"}} select upper(name) as who, city, {n: name} as nested ${from}`,
    )
    .write('models/gold/raw.sql', 'from {{ref "bronze.billing_customer"}}')
    .write('models/gold/cleaned.sql', `${TABLE} select 'Dear ' || lower(name) as label, city ${from}`)
    .write('models/gold/removed.sql', `${TABLE} select name ${from}`)
    .write('models/gold/failing.sql', `select 1 as n ${from}`)
    .deliver('c/a.csv', lines('id,name,pay,city', '1,Ada Quill,4100.00,Oslo', '2,Bo Quist,4200.00,Lund'));
  await p.run();
  const diff = await since(p);
  p.remove('models/gold/removed.sql');
  p.write('models/gold/cleaned.sql', `${TABLE} select 'Dear customer' as label, city ${from}`)
    .write('models/gold/failing.sql', `select cast(name as integer) as n ${from}`)
    .deliver('c/b.csv', lines('id,name,pay,city', '1,Ada Quarry,4300.00,Bern', '2,Bo Quist,4200.00,Riga'));
  await p.run();
  const found = await diff();
  expect(JSON.stringify(found)).not.toMatch(/qu(ill|ist|arry)|[48][1-5]00/i);
  expect(found.not_compared).toMatchObject([{ name: 'gold.failing' }]);
  expect(found.counts).toMatchObject({ derived: [1, 1, 1], raw: [2, 0, 0], cleaned: [2, 2, 0], removed: [0, 2, 0] });
  expect(found.table['silver.billing_customer'].examples[0]).toMatchObject({
    before: { name: '(personal)', pay: '(personal)', city: 'Oslo' },
    after: { name: '(personal)', pay: '(personal)', city: 'Bern' },
  });
  expect(found.table.cleaned.examples.at(-1).before).toEqual({ label: '(personal)', city: 'Lund' });
});
