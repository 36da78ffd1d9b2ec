import { expect, it } from 'vitest';
import { lines, map, messages, statuses, TestProject } from '../support/project.js';
import { onSpark, sparkLog, Twins } from './support.js';

const MASTER = {
  pipelines: [{ entity_code: 'N1', region: 'north', document_types: ['customer'] }],
  push: { connection_ref: 'netsuite' },
};
const MODELS = {
  merged: `{{config materialized="incremental" unique_key="id" on_schema_change="append_new_columns" deleted_when="amount = 0"}} from {{ref "orders"}}`,
  by_day: `{{config materialized="incremental" incremental_strategy="insert_overwrite" partition_by="day"}}
    select day, sum(amount) as "Total (EUR)", sum(id) as ids from {{ref "orders"}} group by day`,
  watched: `{{config materialized="snapshot" unique_key="id" strategy="check" check_cols="amount"}} select id, amount from {{ref "orders"}}`,
};

it('builds seeds, incremental models and snapshots as DuckDB does, going on from rows gathered there', async () => {
  const twins = new Twins();
  const orders = (...rows: string[]) => twins.each((project) => project.write('seeds/orders.csv', lines(...rows)));
  for (const [name, sql] of Object.entries(MODELS))
    twins.each((project) => project.write(`models/gold/${name}.sql`, sql));
  const profile = twins.spark.read('profiles.yml');

  twins.spark.write('profiles.yml', twins.duckDb.read('profiles.yml'));
  await orders('id,day,amount', '1,2025-01-01,10.00', '2,2025-01-01,20.00', '3,2025-01-02,30.00').run();
  twins.spark.write('profiles.yml', profile);
  await orders('id,day,amount,note', '2,2025-01-02,25.00,moved', '3,2025-01-02,0.00,', '4,2025-01-03,40.00,new').run();
  expect(await twins.spark.rows('select id, amount, note from gold.merged order by id')).toEqual([
    '1|10.00|NULL',
    '2|25.00|moved',
    '4|40.00|new',
  ]);
  expect(sparkLog(twins.spark).match(/^merge into/gm)?.length).toBeGreaterThan(3);

  const { stdout } = await twins.spark.cli(0, 'maintain', '--json');
  expect(JSON.parse(stdout).compacted.map(({ name }) => name)).toContain('gold.watched');
  await twins.expectSame();

  twins.spark.write('profiles.yml', twins.duckDb.read('profiles.yml'));
  await orders('id,day,amount,note', '5,2025-01-03,50.00,back').run();
});

it('tests, queries and follows changes on the cluster, and pushes nothing that fails its tests', async () => {
  const project = new TestProject(
    onSpark({ local_below: 0, connections: { netsuite: { type: 'netsuite', simulate: true } } }),
  );
  const customers = (name: string, ...rows: string[]) => project.deliver(`in/${name}.csv`, lines('id,name', ...rows));
  project
    .feed('in', {
      document_type: 'customer',
      region: 'north',
      entity_code: 'N1',
      mappings: [map('id', 'Customer.externalId'), map('name', 'Customer.companyName')],
    })
    .write('contracts/billing_master.yaml', MASTER)
    .write(
      'tests/data/no_placeholder.sql',
      `select external_id from {{ref "silver.billing_customer"}} where company_name = 'TBD'`,
    )
    .write(
      'models/gold/changes.sql',
      `{{config materialized="incremental" unique_key="external_id, company_name, _sign"}}
      select external_id, company_name, _sign from {{changes "silver.billing_customer"}}`,
    );

  customers('first', '1,TBD', '2,Birch');
  const failed = await project.runFailing();
  expect(statuses(failed)).toMatchObject({ 'test.no_placeholder': 'fail', 'push.billing_customer': 'skipped' });
  expect(sparkLog(project)).toMatch(/insert overwrite directory(?:(?!;\n)[\s\S])*version as of(?:(?!;\n)[\s\S])*'TBD'/);

  project.remove('tests/data/no_placeholder.sql');
  expect((await project.run()).pushes).toEqual([{ target: 'simulated NetSuite', sent: 2 }]);
  customers('second', '1,Alder');
  const mended = await project.run();
  expect(mended.pushes, messages(mended)).toEqual([{ target: 'simulated NetSuite', sent: 1 }]);
  expect(sparkLog(project)).not.toContain('-- Answered here');

  const { stdout } = await project.cli(
    0,
    'query',
    'select company_name, _sign, 1.50 * _sign from gold.changes order by all desc;',
    '--format',
    'csv',
  );
  expect(stdout).toBe(
    lines('company_name,_sign,(1.50 * _sign)', 'TBD,1,1.50', 'TBD,-1,-1.50', 'Birch,1,1.50', 'Alder,1,1.50'),
  );
  expect(sparkLog(project)).toMatch(/^insert overwrite directory[\s\S]*delta\/gold\/changes/m);
});
