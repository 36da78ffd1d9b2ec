import fc from 'fast-check';
import { expect, it } from 'vitest';
import { BY_DATE } from '../month/support.js';
import { invoice, lines, map, money } from '../support/project.js';
import { sparkLog, Twins } from './support.js';

const seed = Number(process.env.SEED ?? 1);
const ROUNDS = Number(process.env.ROUNDS ?? 2);

const amount = fc.oneof(
  { weight: 12, arbitrary: fc.integer({ min: -99_999, max: 99_999 }).map((cents) => (cents / 100).toFixed(2)) },
  { weight: 1, arbitrary: fc.constantFrom('n/a', '1.0005', '') },
);
// Few keys and few times, so that versions repeat, tie and come late.
const version = fc.record({
  id: fc.integer({ min: 1, max: 25 }),
  updated: fc.option(
    fc.integer({ min: 1, max: 6 }).map((day) => `2025-01-0${day} 10:00:00`),
    { nil: '', freq: 10 },
  ),
  status: fc.constantFrom('OPEN', 'OPEN', 'PAID', 'VOID'),
  amounts: fc.array(amount, { minLength: 1, maxLength: 3 }),
});
const deliveries = (salt: number) =>
  fc.sample(fc.array(version, { minLength: 8, maxLength: 30 }), { seed: seed + salt, numRuns: 3 * ROUNDS });
const csv = (versions) =>
  lines(
    'id,updated,status,amount',
    ...versions.flatMap(({ id, updated, status, amounts }) => amounts.map((one) => [id, updated, status, one].join())),
  );

it('keeps the latest version, its lines and its history as DuckDB does', async () => {
  const contract = (entity_code: string) =>
    invoice(
      [
        map('updated', 'updated_at', 'timestamp'),
        map('status'),
        map('amount', 'Invoice.itemList.item[].amount', 'decimal(18,2)'),
      ],
      {
        entity_code,
        cdc: { sequence_by: 'updated_at', deleted_when: "status = 'VOID'", history: true },
      },
    );
  const twins = new Twins().each((project) => project.feed('a', contract('A')).feed('b', contract('B')));
  const files = deliveries(0);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [at, versions] of files.splice(0, 3).entries())
      twins.each((project) =>
        project.deliver(`${round === 0 && at === 0 ? 'b' : 'a'}/${round}_${at}.csv`, csv(versions)),
      );
    await twins.run();
  }
  expect(sparkLog(twins.spark)).toMatch(/merge into delta\S+billing_invoice_line/);
  for (const table of ['silver.billing_invoice_line', 'silver.billing_invoice_history', 'ops.quarantine'])
    expect((await twins.spark.rows(`from ${table}`)).length, table).toBeGreaterThan(3);
});

it('ranks late files, holds parts of documents and fills down as DuckDB does', async () => {
  const mappings = [map('v', 'v', 'integer'), map('amount', 'lines[].amount', 'decimal(18,2)')];
  const contract = (feed: string) => invoice(mappings, { feed, cdc: { sequence_by: 'v', history: true } });
  const file = (...rows: string[]) => lines('id,v,amount', ...rows);
  const twins = new Twins().each((project) =>
    project
      .feed('a', contract('a'), BY_DATE)
      .feed('b', contract('b'), { ...BY_DATE, csv_options: { fill_down: ['id', 'v'] } })
      .feed('c', contract('c'), { format: 'jsonl', file_pattern: '*.jsonl' })
      .feed(
        'd',
        {
          ...contract('d'),
          mappings: [...contract('d').mappings.slice(0, 2), { ...mappings[1], source_column: 'lines[].amount' }],
        },
        { format: 'jsonl' },
      )
      .deliver(
        'd/1.jsonl',
        lines('{"id":8,"v":1,"lines":[{"amount":1},{"amount":"?"}]}', '{"id":9,"v":1,"lines":[{"amount":9}]}'),
      )
      .deliver(
        'c/1.jsonl',
        lines('{"id":6,"v":1,"amount":1}', '{"id":6,"v":1,"amount":9 0}', '{"id":7,"v":1,"amount":7}'),
      )
      .deliver('a/2025-01-05.csv', file('1,1,5.00', '2,1,1.00', '2,1,TBD', '3,1,1.00', ',,2.50', '4,1,5.00')),
  );
  await twins.run();
  twins.each((project) =>
    project
      .deliver('a/2025-01-02.csv', file('1,1,2.00'))
      .deliver('a/2025-01-06.csv', file('2,1,7.00'))
      .deliver('d/2.jsonl', lines('{"id":8,"v":1,"lines":[{"amount":2}]}'))
      .deliver('b/2025-01-03.csv', file('4,1,3.00', '5,1,1.00', ',,2.25')),
  );
  await twins.run();
  expect(
    await twins.spark.rows(
      'select external_id, sum(amount) from silver.billing_invoice_line group by all order by all',
    ),
  ).toEqual(['1|5.00', '4|5.00', '5|3.25', '7|7.00', '9|9.00']);
});

it('appends what a file has gained, and keeps the latest file of each date, as DuckDB does', async () => {
  const contract = (document_type: string, cdc: object) => ({ document_type, mappings: [map('id'), money()], cdc });
  const twins = new Twins().each((project) =>
    project
      .feed('log', contract('entry', { mode: 'append' }))
      .feed('daily', contract('balance', { mode: 'latest_file' }), {
        file_date: { regex: '(\\d{4})-(\\d\\d)-(\\d\\d)', order: 'ymd' },
      }),
  );
  const files = deliveries(1);
  const log = [];
  for (let round = 0; round < ROUNDS; round++) {
    const [more, one, other] = files.splice(0, 3);
    log.push(...more);
    twins.each((project) =>
      project
        .deliver(round === 1 ? 'log/growing (1).csv' : 'log/growing.csv', csv(log))
        .deliver(`daily/2025-01-01 v${round}.csv`, csv(one))
        .deliver(`daily/2025-02-${10 + round}.csv`, csv(other)),
    );
    await twins.run();
  }
  expect(await twins.spark.rows("select count(*) from ops.files where status = 'superseded'")).toEqual([
    String(ROUNDS - 1),
  ]);
});
