import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { map } from '../support/project.js';
import { Twins } from './support.js';

const folder = process.env.REAL_INVOICES;
const line = (source: string, target: string, type = 'string') =>
  map(source, `Invoice.itemList.item[].${target}`, type);

it('gives the rows and cents that DuckDB gives for real invoice lines, with every check on the cluster', async () => {
  const twins = new Twins({ local_below: 0 }).each((project) => {
    project.feed('in', {
      document_type: 'invoice',
      mappings: [
        map('InvoiceNo', 'Invoice.externalId'),
        map('InvoiceDate', 'issued_at', 'timestamp'),
        map('CustomerID', 'customer_id', 'integer'),
        map('Country', 'country'),
        line('StockCode', 'item.externalId'),
        line('Description', 'description'),
        line('Quantity', 'quantity', 'integer'),
        line('UnitPrice', 'rate', 'decimal(18,2)'),
        {
          expression: 'quantity * rate',
          target_column: 'Invoice.itemList.item[].amount',
          target_type: 'decimal(18,2)',
        },
      ],
      rules: [{ name: 'described', check: 'description is not null' }],
    });
    project.write(
      'models/gold/sales.sql',
      `{{config materialized="table"}}
      select issued_at::date as day, country, count(distinct external_id) as invoices, sum(amount) as amount
      from {{ref "silver.billing_invoice"}} join {{ref "silver.billing_invoice_line"}} using (external_id) group by all`,
    );
    for (const name of fs.readdirSync(folder).filter((one) => one.endsWith('.csv')))
      project.deliver(`in/${name}`, fs.readFileSync(path.join(folder, name)));
  });
  await twins.run();
  const [counts] = await twins.spark.rows('select sum(rows_loaded) > 4000, sum(rows_quarantined) > 0 from ops.files');
  expect(counts).toBe('true|true');
});
