import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { identifiers, literal } from '../../src/core/sql.js';
import { Database } from '../../src/store/duckdb/session.js';
import { messages, TestProject } from '../support/project.js';
import { example } from './support.js';

// The generator knows each fact for all three days. These are what the third day's events cannot say.
const NOT_IN_EVENTS: Record<string, string[]> = {
  store_inventory_txn: ['balance'],
  dc_inventory_txn: ['balance'],
  ble_pings: ['customer_id'],
  marketing: ['customer_id'],
};
const BATCH_ONLY = ['truck_inventory', 'promo_lines', 'online_order_lines'];

it('starts from init, and turns batch and stream back into the facts that the generator began with', async () => {
  const project = new TestProject();
  project.remove('profiles.yml');
  await project.cli(0, 'init', '.', '--template', 'retail');
  const report = await project.run();
  expect(
    report.results.filter(({ status, warnings }) => warnings || status === 'warn'),
    messages(report),
  ).toEqual([]);
  expect(report.results.filter(({ status }) => status === 'pass').length).toBeGreaterThan(20);
  expect(await project.rows('select count(*), min(rows_loaded) > 0, sum(rows_quarantined) from ops.files')).toEqual([
    '37|true|0',
  ]);

  const facts = report.published.flatMap((name) => /^silver\.fact_(.*)/.exec(name)?.[1] ?? []);
  expect(facts).toHaveLength(18);
  const database = await Database.open(project.path('data/warehouse.duckdb'), { access_mode: 'READ_ONLY' });
  await database
    .use(async (session) => {
      await session.run(project.read('generate.sql').replaceAll("to 'samples/", `to '${project.path('samples')}/`));
      const differences = (one: string, other: string) =>
        session.rows(`((${one}) except all (${other})) union all ((${other}) except all (${one}))`);
      for (const fact of facts) {
        const truth = `temp.fact_${fact}`;
        const known = (await session.describe(`from ${truth}`)).map(({ name }) => name);
        const columns = identifiers(known.filter((name) => !NOT_IN_EVENTS[fact]?.includes(name)));
        const rows = BATCH_ONLY.includes(fact) ? 'not is_streamed(event_ts)' : 'true';
        const select = (table: string) => `select ${columns} from ${table} where ${rows}`;
        expect(await differences(select(truth), select(`silver.fact_${fact}`)), fact).toEqual([]);

        const file = (dir: string) => `from ${literal(path.join(dir, `samples/batch/fact_${fact}/history.parquet`))}`;
        expect(await differences(file(example), file(project.dir)), `the sample of ${fact}`).toEqual([]);
      }
      const gold = [
        ['select sum(total_cents) from gold.daily_store_sales', 'select sum(total_cents) from temp.fact_receipts'],
        ['select sum(sales_cents) from gold.product_sales', 'select sum(subtotal_cents) from temp.fact_receipts'],
        ['select sum(approved_cents) from gold.tender_mix', 'select sum(total_cents) from temp.fact_receipts'],
        ['select shipment_id, dwell_minutes from gold.truck_visits', 'select shipment_id, minutes from visits'],
        [
          'select order_id_ext, picked_at, shipped_at from gold.order_fulfillment',
          'select distinct order_id, picked_ts, shipped_ts from temp.fact_online_order_lines',
        ],
      ];
      for (const [built, truth] of gold) expect(await differences(built, truth), built).toEqual([]);
    })
    .finally(() => database.close());
  for (const name of project.files('samples/stream').map((file) => `samples/stream/${file}`)) {
    expect(project.read(name), name).toBe(fs.readFileSync(path.join(example, name), 'utf8'));
  }
}, 300_000);
