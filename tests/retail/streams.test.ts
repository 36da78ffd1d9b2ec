import fs from 'node:fs';
import { expect, it } from 'vitest';
import { run } from '../../src/index.js';
import { checkout, messages, statuses } from '../support/project.js';
import { retailWith, send } from './support.js';

const later = '2025-01-16T10:00:00Z';

it('holds back a fact whose batch and stream overlap, until the one setting deduplicates it', async () => {
  const project = retailWith(['foot_traffic']);
  await project.run();
  const all = 'select trace_id, count, _feed from silver.fact_foot_traffic order by all';
  const before = await project.rows(all);
  const [time] = await project.rows("select event_ts from silver.fact_foot_traffic where trace_id = 'traffic-000003'");
  const entered = { store_id: 1, sensor_id: 'S', zone: 'HOME', dwell_time: 5, customer_count: 99 };
  send(project, 'customer_entered', [
    { ...entered, trace_id: 'traffic-000003', ingest_timestamp: time },
    { ...entered, trace_id: 'twice', ingest_timestamp: later },
    { ...entered, trace_id: 'twice', ingest_timestamp: later },
    { ...entered, ingest_timestamp: later },
    { ...entered, ingest_timestamp: later },
  ]);
  expect(messages(await project.runFailing())).toMatch(/silver.fact_foot_traffic held: .*no_overlap/);
  expect(await project.rows(all)).toEqual(before);

  const deduplicated = () => run(project.compile({ fact_mode: 'latest' }));
  expect((await deduplicated()).ok).toBe(true);
  const added = ['twice', 'NULL', 'NULL'].map((trace) => `${trace}|99|customer_entered`);
  expect(await project.rows(all)).toEqual([...before, ...added]);

  // Nothing can tell whether this one is a copy.
  send(project, 'customer_entered', [{ ...entered, ingest_timestamp: time }], 'untraced.jsonl');
  expect(messages(await deduplicated())).toMatch(/held: .*no_overlap/);
});

it('keeps the lines of one trace apart when it deduplicates', async () => {
  const project = retailWith(['receipt_lines']);
  const sent = project.read('samples/stream/receipt_line_added/events.jsonl');
  project.writeSettled('samples/stream/receipt_line_added/again.jsonl', sent);
  expect((await run(project.compile({ fact_mode: 'latest' }))).ok).toBe(true);
  expect(await project.rows('select count(*) from silver.fact_receipt_lines where not is_batch')).toEqual([
    String(sent.trim().split('\n').length),
  ]);
});

it('sends each inventory event to one fact, or to quarantine', async () => {
  const facts = ['store_inventory_txn', 'dc_inventory_txn'];
  const project = retailWith(facts, ['tests/data/inventory_events_have_one_home.sql']);
  project.remove('samples/batch');
  const event = { ingest_timestamp: later, product_id: 1, quantity_delta: -2, reason: 'SALE', source: 'producer' };
  const file = 'events.jsonl';
  send(project, 'inventory_updated', [{ ...event, trace_id: 'dc', dc_id: 2 }], file);
  send(project, 'inventory_updated', [
    { ...event, trace_id: 'store', store_id: 1 },
    { ...event, trace_id: 'both', store_id: 1, dc_id: 2 },
    { ...event, trace_id: 'neither' },
  ]);
  await project.run();
  const [store, dc] = facts.map((fact) => `select trace_id, quantity, source from silver.fact_${fact} order by 1`);
  expect(await project.rows(store)).toEqual(['both|-2|NULL', 'store|-2|NULL']);
  expect(await project.rows(dc)).toEqual(['dc|-2|NULL']);
  expect(await project.rows('select source_row, column_name from ops.quarantine')).toEqual(['3|store_id']);
});

it("follows the manual's recipe for a stream, which is empty before its first file and an error when broken", async () => {
  const project = retailWith(['truck_inventory']);
  const manual = fs.readFileSync(`${checkout}/docs/retail.md`, 'utf8');
  for (const [, name, text] of manual.matchAll(/```yaml\n# (contracts\/\S+)\n(.*?)```/gs)) project.write(name, text);
  const streamed = 'select truck_id, quantity, action from silver.fact_truck_inventory where not is_batch';
  await project.run();
  expect(await project.rows(streamed)).toEqual([]);

  const loaded = { ingest_timestamp: later, truck_id: 7, shipment_id: 'S', product_id: 1, dc_id: 2 };
  send(project, 'truck_loaded', [{ ...loaded, units: 12 }]);
  await project.run();
  expect(await project.rows(streamed)).toEqual(['7|12|LOAD']);

  send(project, 'truck_loaded', [{ ...loaded, unit_count: 12 }], 'broken.jsonl');
  const report = await project.runFailing();
  expect(messages(report)).toMatch(/broken.jsonl refused: column "units".* is missing/);
  expect(statuses(report)['bronze.fact_truck_inventory_batch']).toBe('no-op');
});
