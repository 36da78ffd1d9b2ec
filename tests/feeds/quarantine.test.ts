import { describe, expect, it } from 'vitest';
import { invoice, lines, map, messages, money, statuses, TestProject } from '../support/project.js';

const current = 'select external_id, amount from silver.billing_invoice order by 1';
const files = 'select file, status, rows_read, rows_loaded, rows_quarantined from ops.files';
const withLines = (rest) =>
  invoice([map('status'), map('amount', 'Invoice.itemList.item[].amount', 'decimal(18,2)')], rest);

it('a broken rule quarantines its row, warns, or fails the whole file, and NULL passes', async () => {
  const p = new TestProject();
  for (const on_fail of ['quarantine', 'warn', 'fail']) {
    const rules = [{ name: 'positive', check: 'amount > 0 -- no refunds', on_fail }];
    p.feed(on_fail, invoice([money()], { entity_code: on_fail, rules }));
    p.deliver(`${on_fail}/${on_fail}.csv`, lines('id,amount', '1,1.00', '2,-2.00', '3,'));
  }
  const report = await p.runFailing();
  expect(report.results.flatMap(({ refused = [] }) => refused.map(({ file }) => file))).toEqual(['fail.csv']);
  expect(messages(report)).toContain('warn.csv: 1 row breaks the rule positive, first row 2');
  expect(messages(report)).toMatch(/fail.csv refused: row 2 \(line 3\): amount "-2.00" breaks the rule positive/);
  expect(await p.rows('select _entity_code, external_id, amount from silver.billing_invoice order by all')).toEqual([
    ...['quarantine|1|1.00', 'quarantine|3|NULL'],
    ...['warn|1|1.00', 'warn|2|-2.00', 'warn|3|NULL'],
  ]);
  expect(await p.rows('select file, source_row, column_name, value, reason, record from ops.quarantine')).toEqual([
    'quarantine.csv|2|amount|-2.00|breaks the rule positive|{"id":"2","amount":"-2.00"}',
  ]);
});

describe('a refused file', () => {
  it('fails its run, warns in later ones, and is superseded when it comes again mended', async () => {
    const p = new TestProject().feed('n', invoice([money()]));
    p.deliver('n/bad.csv', lines('id,amount', '1,x'))
      .deliver('n/good.csv', lines('id,amount', '2,2.00'))
      .deliver('n/none.csv', lines('id,amount'));
    expect(messages(await p.runFailing())).toContain(
      'bad.csv refused: no row is good. First, row 1 (line 2): amount "x" is not a number.',
    );
    expect(await p.rows(files)).toEqual([
      'bad.csv|refused|1|NULL|NULL',
      'good.csv|loaded|1|1|0',
      'none.csv|loaded|0|0|0',
    ]);
    expect(messages(await p.run())).toMatch(/bad.csv .* is still refused/);
    await p.run({ fullRefresh: true });
    expect(messages(await p.deliver('n/bad.csv', lines('id,amount', '1,1.00')).run())).not.toMatch(/refused/);
    expect(await p.rows("select status from ops.files where file = 'bad.csv'")).toEqual(['superseded', 'loaded']);
  });

  it('is one whose name gives no date', async () => {
    const p = new TestProject().feed('n', invoice([]), { file_date: { regex: '(\\d+)_(\\d+)_(\\d+)', order: 'dmy' } });
    const report = await p
      .deliver('n/30_2_2025.csv', lines('id', '1'))
      .deliver('n/3_2_25.csv', lines('id', '2'))
      .runFailing();
    expect(messages(report)).toMatch(/30_2_2025.csv refused: its name gives no valid date/);
    expect(await p.rows('select external_id, download_date from silver.billing_invoice')).toEqual(['2|2025-02-03']);
  });

  it('cannot be one that had loaded, unless a full refresh is asked for', async () => {
    const p = new TestProject().feed('n', invoice([money()])).deliver('n/a.csv', lines('id,amount', '1,1.00'));
    await p.run();
    const report = await p.feed('n', invoice([map('amuont', 'amount', 'decimal(18,2)')])).runFailing();
    expect(messages(report)).toMatch(/now refuses 1 file that it had loaded.*amuont/);
    expect(statuses(report)['silver.billing_invoice']).toBe('skipped');
    expect(await p.rows(current)).toEqual(['1|1.00']);
    await p.runFailing({ fullRefresh: true });
    expect(await p.rows(current)).toEqual([]);
  });
});

it('a new column warns once, or refuses its file', async () => {
  const p = new TestProject().feed('n', invoice([], { schema: { ignore_columns: ['spare'] } }));
  expect(messages(await p.deliver('n/1.csv', lines('id,spare,extra', '1,a,b')).run())).toMatch(
    /does not know "extra"\./,
  );
  expect(messages(await p.deliver('n/2.csv', lines('id,extra', '2,b')).run())).not.toMatch(/extra/);
  const strict = new TestProject().feed('n', invoice([], { schema: { on_new_column: 'fail' } }));
  expect(messages(await strict.deliver('n/1.csv', lines('id,extra', '1,b')).runFailing())).toMatch(
    /1.csv refused: .*"extra"/,
  );
});

describe('a reject', () => {
  it('closes when a version at least as new loads, and stays in the history', async () => {
    const p = new TestProject().feed('n', invoice([money(), map('v', 'v', 'integer')], { cdc: { sequence_by: 'v' } }));
    await p.deliver('n/1.csv', lines('id,amount,v', '1,x,5', '2,x,5', ',3.00,5', '9,9.00,5')).run();
    await p.deliver('n/2.csv', lines('id,amount,v', '1,1.00,5', '2,2.00,4')).run();
    expect(await p.rows('select source_row from ops.quarantine')).toEqual(['2', '3']);
    await p.deliver('n/1.csv', lines('id,amount,v', '3,3.00,5')).run();
    const history = 'select source_row, resolved_by from ops.quarantine_history';
    expect(await p.rows(history)).toEqual(['1|2', '2|NULL', '3|3']);
    await p.run({ fullRefresh: true });
    expect(await p.rows(history)).toEqual(['1|2', '2|NULL', '3|3']);
  });

  it('holds back its own version of a document, and no other', async () => {
    const p = new TestProject().feed('n', withLines({ cdc: { sequence_by: 'status' } }));
    await p.deliver('n/1.csv', lines('id,status,amount', '1,a,1.00', '1,b,2.00', '1,b,x', '2,a,5.00')).run();
    expect(await p.rows('select external_id, amount from silver.billing_invoice_line order by 1')).toEqual([
      '1|1.00',
      '2|5.00',
    ]);
    expect(await p.rows('select source_row, reason from ops.quarantine')).toEqual([
      '2|row 3 of the same document was rejected',
      '3|is not a number',
    ]);
  });

  it('holds back its document even when the key has slid into another column', async () => {
    const p = new TestProject().feed('n', withLines());
    await p.deliver('n/1.csv', lines('status,id,amount', 'ok,A7,1.00', 'o,k,A7,2.00', 'ok,B8,5.00')).run();
    expect(await p.rows('select external_id from silver.billing_invoice')).toEqual(['B8']);
    expect(await p.rows(files)).toEqual(['1.csv|loaded|3|1|2']);
  });
});

it('lines that disagree on the header warn, and blank header fields do not win', async () => {
  const p = new TestProject().feed('n', withLines());
  const report = await p
    .deliver('n/1.csv', lines('id,status,amount', '1,OPEN,1.00', '1,,2.00', '2,OPEN,1.00', '2,PAID,1.00', '3,OPEN,'))
    .run();
  expect(messages(report)).toMatch(/the lines of 1 document disagree on a header column, first at row 3/);
  expect(await p.rows('select external_id, status from silver.billing_invoice order by 1')).toEqual([
    '1|OPEN',
    '2|PAID',
    '3|OPEN',
  ]);
  expect(await p.rows('select distinct external_id from silver.billing_invoice_line order by 1')).toEqual(['1', '2']);
});

it('a large file keeps its row numbers and its order', async () => {
  const p = new TestProject().feed('n', invoice([money()], { schema: { on_new_column: 'ignore' } }));
  const rows = Array.from({ length: 600_000 }, (_, i) => `${i % 590_000},${i === 280_000 ? 'x' : `${i}.00`},padding`);
  await p.deliver('n/big.csv', `id,amount,pad\n${rows.join('\n')}\n`).run();
  expect(await p.rows('select source_row from ops.quarantine')).toEqual(['280001']);
  expect(
    await p.rows('select count(*), bool_and(amount = _source_row - 1), min(amount) from silver.billing_invoice'),
  ).toEqual(['589999|true|10000.00']);

  // Only the file that holds the changed document is written again. Where files end depends on the threads.
  const before = p.files('data/lake/silver');
  await p.deliver('n/small.csv', lines('id,amount,pad', '5,1.00,p')).run();
  const [view] = await p.rows("select sql from duckdb_views() where view_name = 'billing_invoice'");
  expect(before.length).toBeGreaterThan(1);
  expect(before.filter((file) => !view.includes(file))).toHaveLength(1);
});
