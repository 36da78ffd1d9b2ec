import { expect, test } from 'vitest';
import { invoice, lines, map, messages, money, TestProject } from '../support/project.js';
import { zipOf } from './workbook.js';

const SUM = 'select count(*), sum(amount) from silver.billing_invoice';
const appending = (mappings = [money()]) => invoice(mappings, { cdc: { mode: 'append' } });

test('a total that agrees waits for nobody, and one that differs is named with both figures', async () => {
  const p = new TestProject().feed(
    'n',
    invoice([map('day', 'day', 'date'), map('amount', 'lines[].amount', 'decimal(18,2)')]),
  );
  const rows = (id) => [`${id},2025-01-15,1.00`, `${id},2025-01-15,2.00`];
  p.deliver('n/a.csv', lines('id,day,amount', ...rows(1), '1,Subtotal,3.00', 'Total,,3.00', 'Printed by Anna'));
  const quiet = await p
    .deliver('n/none.csv', lines('id,day,amount', 'No entries in this period,,', 'Total,,0.00'))
    .run();
  expect(messages(quiet)).toContain('2 rows, and 5 totals or notes set aside');
  expect(quiet.results.flatMap(({ warnings = [] }) => warnings)).toEqual([]);
  expect(await p.rows('select (select count(*) from ops.quarantine), count(*) from ops.quarantine_history')).toEqual([
    '0|5',
  ]);
  expect(JSON.parse((await p.cli(0, 'status', '--json')).stdout).health).toBe('ok');

  const loud = await p.deliver('n/b.csv', lines('id,day,amount', ...rows(2), 'Total,,9.00')).run();
  expect(messages(loud)).toMatch(
    /b\.csv: row 3 \(line 4\) is a totals row.* says 9\.00 for "amount" where the rows add up to 3\.00/,
  );
  expect(
    await p.rows('select (select count(*) from ops.quarantine), sum(amount) from silver.billing_invoice_line'),
  ).toEqual(['1|6.00']);
});

test('a transform that adds rows up does not add their totals', async () => {
  const p = new TestProject().feed('n', invoice([money()]));
  p.write(
    'contracts/n/transform.sql',
    'select id, sum(amount::decimal(18,2)) as amount, _delivery_id, min(_source_row) as _source_row from {{input}} group by all',
  );
  await p.deliver('n/a.csv', lines('id,day,amount', '1,2025-01-15,1.00', '1,2025-01-16,2.00', '1,Total,3.00')).run();
  expect(await p.rows(SUM)).toEqual(['1|3.00']);
});

test('rounded ids, cents and milliseconds are rejected, and other text is left alone', async () => {
  const at = map('at', 'at', 'timestamp', { source_type: 'epoch_seconds' });
  const p = new TestProject().feed('n', appending([map('Card #', 'card'), map('memo'), money(), at]));
  const rows = [
    '12E3;1;4.00012E+15;1,200円;1736937000.25',
    '4,00012E+15;1;;1;',
    '2;4.000123e+15;;1;',
    '3;1;;50¢;',
    '4;1;;1;1736937000000',
  ];
  await p.deliver('n/a.csv', lines('id;Card #;memo;amount;at', ...rows)).run();
  expect(await p.rows('select external_id, memo, amount, "at" from silver.billing_invoice')).toEqual([
    '12E3|4.00012E+15|1200.00|2025-01-15 10:30:00.25',
  ]);
  expect(await p.rows('select column_name from ops.quarantine')).toEqual(['id', 'Card #', 'amount', 'at']);
});

test('an alias brings a refused file back, in JSON too, and may not be two columns', async () => {
  const feed = (names, more = []) => invoice([{ ...money(), source_column: names }, ...more]);
  const p = new TestProject().feed('n', feed('net'), { format: 'jsonl' });
  p.deliver('n/a.jsonl', '{"id":1,"net":1}').deliver('n/b.jsonl', '{"id":2,"sum":{"net":2}}');
  await p.deliver('n/c.jsonl', '{"id":3,"net":4}\n{"id":4,"sum":{"net":8}}').runFailing();
  await p.feed('n', feed(['net', 'sum.net']), { format: 'jsonl' }).runFailing({ fullRefresh: true });
  expect(await p.rows(SUM)).toEqual(['2|3.00']);
  expect(await p.rows("select message from ops.files where status = 'refused'")).toEqual([
    expect.stringContaining('both "net" and "sum.net"'),
  ]);
  expect(() => p.feed('n', feed(['net', 'gross'], [map('gross')])).compile()).toThrow(
    'another mapping reads "gross" as "net"',
  );
});

test('each file of a zip archive is a delivery, once', async () => {
  const file = (...rows) => lines('id,amount', ...rows);
  const p = new TestProject().feed('n', appending(), { file_pattern: '*.zip' });
  const first = {
    'a.csv': file('1,1.00'),
    'in/b.csv': 'amount;id\n2,00;2\n',
    'bad.csv': 'id\n3\n',
    'read me.pdf': '',
    '__MACOSX/._a.csv': 'x',
  };
  const report = await p.deliver('n/x.zip', await zipOf(first)).runFailing();
  expect(messages(report)).toMatch(
    /x\.zip: 1 file was passed over, such as read me\.pdf[\s\S]*x\.zip\/bad\.csv refused/,
  );
  // An unchanged archive is not fetched again.
  expect(messages(await p.run())).not.toContain('passed over');
  await p
    .deliver('n/x.zip', await zipOf({ ...first, 'a.csv': file('1,1.00', '4,4.00'), 'bad.csv': file('3,8.00') }))
    .run();
  expect(messages(await p.deliver('n/y.zip', await zipOf({ 'c.csv': first['in/b.csv'] })).run())).toContain(
    'is a copy of x.zip/in/b.csv',
  );
  expect(await p.rows(SUM)).toEqual(['4|15.00']);
  p.remove('data/state');
  await p.start('run', 'all').done;
  expect(await p.rows(`select *, (select count(*) from ops.files) from (${SUM})`)).toEqual(['4|15.00|6']);
});

test('a damaged archive loads none of its files, and a sound one settles it', async () => {
  const p = new TestProject().feed('n', invoice([money()]), { file_pattern: '*.zip', member_pattern: 'inv*' });
  const files = {
    'inv_b.txt': lines('id,amount', '1,1.00'),
    'inv_a.txt': lines('id,amount', '1,7.00'),
    'pay.txt': 'x',
  };
  const sound = await zipOf(files, (name) => ({
    compress: false,
    mtime: new Date(name === 'inv_a.txt' ? 2e12 : 1e12),
  }));
  const damaged = Buffer.from(sound.toString('latin1').replace('1,7.00', '1,9.00'), 'latin1');
  expect(messages(await p.deliver('n/x.zip', damaged).runFailing())).toMatch(
    /x\.zip refused: .*inv_a\.txt fails its checksum/,
  );
  expect(await p.rows(SUM)).toEqual(['0|NULL']);
  await p.deliver('n/x.zip', sound).run();
  const outcome = `select *, (select count(*) from ops.files where status = 'refused') from (${SUM})`;
  expect(await p.rows(outcome)).toEqual(['1|7.00|0']);
  await p.run({ fullRefresh: true });
  expect(await p.rows(outcome)).toEqual(['1|7.00|0']);
});

test("a seed's dates are dates, unless their order is unclear", async () => {
  const p = new TestProject();
  p.write(
    'seeds/a.csv',
    lines('us,follows,named,at,code,version', '9/15/2025,1/2/2025,15-Jan-2025,9/15/25 3:04 PM,10-11-12,1.2.10'),
  );
  const report = await p.write('seeds/b.csv', lines('day', '1/2/2025')).run();
  expect(await p.rows('from reference.a, reference.b')).toEqual([
    '2025-09-15|2025-01-02|2025-01-15|2025-09-15 15:04:00|10-11-12|1.2.10|1/2/2025',
  ]);
  expect(messages(report)).toContain('"day" stays text');
});

test("a project's copy of the parse functions need not have the newest", async () => {
  const p = new TestProject().feed('n', invoice([money()]));
  p.write('macros/parse_functions.sql', 'create or replace macro parse.text(v) as upper(trim(v));');
  await p.deliver('n/a.csv', lines('id,amount', 'a,1.00', '4.1E+15,2.00')).run();
  expect(await p.rows('select external_id from silver.billing_invoice')).toEqual(['A']);
});
