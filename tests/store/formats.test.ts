import { expect, it } from 'vitest';
import { Database } from '../../src/warehouse/duckdb/session.js';
import { FORMAT_VERSION } from '../../src/warehouse/state/migrations.js';
import { invoice, lines, money, statuses, TestProject } from '../support/project.js';

it('opens a store of format 1, and builds nothing again', async () => {
  const project = new TestProject().feed('in', invoice([money()])).deliver('in/a.csv', lines('id,amount', '1,1.50'));
  await project.run();
  const ledger = await Database.open(
    project.path(`data/state/${project.files('data/state').find((name) => name.endsWith('.duckdb'))}`),
  );
  await ledger.use((session) =>
    session.run(`
      drop table ledger.delta_tables; drop table ledger.cluster_views;
      alter table ledger.store drop column is_on_cluster; update ledger.store set format_version = 1`),
  );
  ledger.close();

  expect(FORMAT_VERSION).toBeGreaterThan(1);
  await project.cli(0, 'debug');
  expect(statuses(await project.run())['silver.billing_invoice']).toBe('no-op');
  await project.deliver('in/b.csv', lines('id,amount', '2,2.00')).run();
  expect(await project.rows('select sum(amount) from silver.billing_invoice')).toEqual(['3.50']);
});
