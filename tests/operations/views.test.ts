import { expect, it } from 'vitest';
import { status } from '../../src/index.js';
import { Database } from '../../src/store/duckdb/session.js';
import { viewsChecksum } from '../../src/store/state/migrations.js';
import { invoiceProject, invoices } from './support.js';

async function inState(project, sql: string) {
  const state = await Database.open(project.path('data/state/bluebill_state.duckdb'));
  await state.use((session) => session.run(sql)).finally(() => state.close());
}

it('replaces the views that another release defined, also for readers', async () => {
  const project = invoiceProject();
  await project.run({ command: 'ingest' });
  await inState(
    project,
    `create or replace view ops.node_runs as select *, 1 as dropped from ledger.node_runs;
    create or replace view ops.latest_columns as select 'f' as feed, 'c' as column_name, 'x' as file, 1 as dropped`,
  );
  await project.deliver('a/1.csv', invoices('1,1.00')).run();
  const withDropped = () =>
    project.rows("select table_name from information_schema.columns where column_name = 'dropped' order by 1");
  expect(await withDropped()).toEqual(['latest_columns', 'node_runs']);

  await inState(
    project,
    `comment on table ledger.store is 'other';
    update ledger.publications set publication = replace(publication, '${viewsChecksum()}', 'other')`,
  );
  await project.run({ command: 'seed' });
  expect(await withDropped()).toEqual([]);
});

it("leaves a project's macros to its models, whatever their names", async () => {
  const project = invoiceProject()
    .write('macros/ops/views/ops_files.sql', '1')
    .write('macros/ops_feed_facts.sql', '2')
    .write('models/gold/own.sql', 'select {{> ops_files}} + {{> ops_feed_facts}} as three');
  await project.deliver('a/1.csv', invoices('1,1.00')).run();
  expect(await project.rows('select three, status from gold.own, ops.files')).toEqual(['3|loaded']);
  expect(await status(project.compile())).toMatchObject({ health: 'ok', feeds: [{ files: 1 }] });
});
