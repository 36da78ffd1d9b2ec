import fs from 'node:fs';
import { expect, it } from 'vitest';
import { Database } from '../../src/store/duckdb/session.js';
import { lines, map, money } from '../support/project.js';
import { sparkLog, Twins } from './support.js';

const contract = {
  document_type: 'entry',
  mappings: [map('Entry no.', 'id'), map('Note (free text)', 'note'), money()],
  cdc: { mode: 'append' },
};
const HEADER = 'Entry no.,Note (free text),amount';
/** Enough that what lies between two of these is seen at neither end of the file. */
const filler = Array.from({ length: 4000 }, (_, at) => `${at},plain note of some length,${at}.50`);
const ONLY_BRONZE = { command: 'all', select: ['bronze'] };

it('reads plain CSV where it lies, and leaves the rest to the careful reader', async () => {
  const twins = new Twins().each((project) =>
    project
      .feed('in', contract)
      .deliver(
        'in/quotes ö.csv',
        lines(HEADER, '1,"a, ""b""",1.00', '2,12" pipe,2', '3,,3', '4,"",4', "5, \\'$x\\ ,5", '6,"日本😀",6'),
      )
      .deliver('in/windows.csv', `\ufeff${[HEADER, '1,x,1', '2,"y",2', '', ''].join('\r\n')}`)
      .deliver(
        'in/other order.csv',
        lines('Title', '', 'amount;Entry no.;Note (free text);100%', '1,5;7;a|b;x', '2,5;8;c;y'),
      ),
  );
  await twins.run('run', ONLY_BRONZE);
  expect(sparkLog(twins.spark)).toContain('text.`');
  expect(sparkLog(twins.spark), 'no row was handed over').not.toContain('exchange.tmp');

  const around = (odd: string, encoding = 'utf8') => Buffer.from(lines(HEADER, ...filler, odd, ...filler), encoding);
  twins.each((project) =>
    project
      .deliver('in/line break.csv', around('9,"two\nlines",1\n\n10,too,many,2'))
      .deliver('in/subtotal.csv', around('Subtotal,,8000000.00'))
      .deliver('in/latin.csv', around('9,Malmö,1', 'latin1')),
  );
  await twins.run();
  expect(
    await twins.spark.rows("select note from silver.billing_entry where id = '9' and amount = 1 order by 1"),
  ).toEqual(['Malmö', 'two\nlines']);
  expect(await twins.spark.rows("select reason from ops.quarantine_history where file = 'subtotal.csv'")).toEqual([
    'is a totals row, not a record',
  ]);
});

it('numbers the rows of a file that is read in several blocks, and reads Parquet', async () => {
  const rows = Array.from({ length: 30_000 }, (_, at) => `${at},${'note '.repeat(60)},${at}.25\n`).join('');
  const twins = new Twins().each((project) =>
    project
      .feed('in', contract)
      .deliver('in/large.csv', `${HEADER}\n${rows}`)
      .feed('pq', { ...contract, feed: 'pq' }, { format: 'parquet' }),
  );
  const database = await Database.open();
  await database.use((session) =>
    session.run(`copy (
      select i as "Entry no.", if(i % 3 = 0, null, 'é' || i) as "Note (free text)", (i / 8 - 2)::decimal(18, 3) as amount, i / 7 * 10 ^ (i - 20) as rate,
        i % 2 = 0 as is_even, date '1500-01-01' + (i * 9000)::integer as day, timestamp '2025-01-01' + to_milliseconds(i * 250) as at, "at"::timestamptz as instant
      from range(40) as given (i)) to '${twins.duckDb.path('made.parquet')}'`),
  );
  database.close();
  const bytes = fs.readFileSync(twins.duckDb.path('made.parquet'));
  twins.each((project) => project.deliver('pq/typed.parquet', bytes));
  await twins.run('run', ONLY_BRONZE);
  expect(sparkLog(twins.spark)).not.toContain('exchange.tmp');
  expect(
    twins.spark.files('data/delta/bronze/billing_entry').filter((name) => /^part-/.test(name)).length,
  ).toBeGreaterThan(1);
});
