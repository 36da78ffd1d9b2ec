import { expect, it } from 'vitest';
import { erase } from '../../src/index.js';
import { copiesOf } from '../decisions/copies.js';
import { lines, map, money, TestProject } from '../support/project.js';
import { linkTo, onSpark, sparkRows } from './support.js';

it("takes a person out of Delta's old files, its log and its checkpoints, and goes on from there", async () => {
  const settings = onSpark();
  const p = new TestProject(settings);
  const mappings = [map('id', 'external_id'), map('email', 'email', 'string', { personal: true }), money()];
  const deliver = (name: string, ...rows: string[]) => p.deliver(`in/${name}.csv`, lines('id,email,amount', ...rows));
  p.feed('in', { document_type: 'customer', mappings, cdc: { history: true } }).write(
    'snapshots/emails.sql',
    '{{config unique_key="id" strategy="check"}} select external_id as id, email, amount from {{ref "silver.billing_customer"}}',
  );
  deliver('0', '2,old@quill.example,2.00');
  await deliver('a', '1,ann@berg.example,1.00', '2,zoe@quill.example,2.00').run();
  // Enough commits for a checkpoint.
  const link = linkTo(p);
  const table = link.reader('delta', 'delta/snapshots/emails');
  await link.run(`alter table ${table} set tblproperties ('delta.checkpointInterval' = '1')`);
  await link.run(`alter table ${table} unset tblproperties ('delta.checkpointInterval')`);
  const before = (await copiesOf(p, ['quill'])).join('\n');
  for (const file of ['0.json', '0.crc', '1.checkpoint.parquet']) expect(before).toContain(`${file}: quill`);

  await erase(p.compile(), { document: 'billing_customer', key: '2' }, { reason: 'she asked' });
  expect((await p.run()).open).toEqual([]);
  expect(await copiesOf(p, ['quill'])).toEqual([]);
  expect(await sparkRows(link, `select count(email), count(*) from ${settings.schema_prefix}snapshots.emails`)).toEqual(
    ['1|2'],
  );

  const versions = `select count(email), count(*) from ${settings.schema_prefix}silver.billing_customer_history`;
  expect(await sparkRows(link, versions)).toEqual(['1|3']);

  await deliver('b', '1,ann@berg.example,3.00').run();
  expect(await p.rows('select id, email, amount from snapshots.emails order by all')).toEqual([
    '1|ann@berg.example|1.00',
    '1|ann@berg.example|3.00',
    '2|NULL|2.00',
  ]);
});
