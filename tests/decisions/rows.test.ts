import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { compiledSql, correct, dismiss, retract, undo } from '../../src/index.js';
import { CURRENT } from '../month/support.js';
import { invoice, lines, map, messages, money, TestProject } from '../support/project.js';
import { deliverInEachFormat, FORMATS, feedOfEachFormat, inEachFormat, rowsOfEachFormat, WHY } from './support.js';

const STATUSES = 'select file, status from ops.files order by delivery_id';
const withLines = (rest = {}) => invoice([map('amount', 'lines[].amount', 'decimal(18,2)')], rest);
const TOTALS = 'select external_id, sum(amount) from silver.billing_invoice_line group by all order by all';

it('retracts, corrects and dismisses in each format, and raw alone gives the same', async () => {
  const header = ['id', 'amount'];
  const p = new TestProject();
  feedOfEachFormat(p, header, { mappings: [map('id', 'external_id'), money()] });
  await deliverInEachFormat(p, [header, ['A1', '1.00'], ['A2', 'TBD'], ['A3', 'test']]);
  await deliverInEachFormat(p, [header, ['A1', '999.00'], ['A9', '5.00']], 'wrong_', 10);
  await p.run();
  const each = (prefix, rest = {}) =>
    Object.entries(FORMATS).map(([format, { name }]) => ({ feed: `billing_${format}`, file: prefix + name, ...rest }));
  await retract(p.compile(), each('wrong_'), WHY);
  await correct(p.compile(), each('', { row: 2, set: { amount: '2.50' } }), WHY);
  await dismiss(p.compile(), each('', { row: 3 }), WHY);
  for (const isStateLost of [false, true]) {
    if (isStateLost) p.remove('data/state');
    expect((await p.run()).open).toEqual([]);
    expect(await rowsOfEachFormat(p, 'external_id, amount')).toEqual(inEachFormat(['A1|1.00', 'A2|2.50']));
    expect(await p.rows('select source_row, count(dismissed_by) from ops.quarantine_history group by all')).toEqual([
      '3|10',
    ]);
    expect(await p.rows('select status, count(*) from ops.files group by all order by all')).toEqual([
      'loaded|10',
      'retracted|10',
    ]);
  }
});

describe('a corrected value', () => {
  it('is typed and checked as a delivered one, stays text, and gives way to a later delivery', async () => {
    const memo = `it's "{{x}}"; --\n=1+1`;
    const rules = [{ name: 'small', check: 'amount < 100' }];
    const p = new TestProject().feed(
      'a',
      invoice([money(), map('memo', 'memo', 'string', { default: null })], { rules }),
    );
    await p.deliver('a/1.csv', lines('id,amount', 'A,1.00', 'B,2.00', 'C,3.00', 'D,4.00')).run();
    const sets = [{ amount: '1.005' }, { amount: '100.00' }, { amount: '3.30', MEMO: memo }, { amount: '4.40' }];
    const requests = sets.map((set, at) => ({ file: '1.csv', row: at + 1, set }));
    const { warnings } = await correct(p.compile(), requests, { ...WHY, reason: memo });
    expect(warnings).toEqual([
      expect.stringMatching(/^row 1 .*1\.005/),
      expect.stringMatching(/^row 2 .*breaks the rule small/),
    ]);
    await p.deliver('a/2.csv', lines('id,amount', 'D,5.00')).run();
    expect(await p.rows('select external_id, amount, memo from silver.billing_invoice order by all')).toEqual([
      `C|3.30|${memo}`,
      'D|5.00|NULL',
    ]);
    expect(await p.rows("select source_row, value, record ->> 'amount' from ops.quarantine")).toEqual([
      '1|1.005|1.005',
      '2|100.00|100.00',
    ]);
    expect(await p.rows('select distinct reason, decided_by from ops.decisions')).toEqual([`${memo}|Åsa`]);

    const pasted = compiledSql(p.compile(), 'standard.billing_north_n1_invoice');
    expect(await p.rows(`select _row_id, amount from (${pasted}) order by all`)).toEqual(
      await p.rows('select _row_id, amount from standard.billing_north_n1_invoice order by all'),
    );
  });

  it("never changes how its file's other values are read", async () => {
    const p = new TestProject().feed('a', invoice([money(), map('day', 'day', 'date')]));
    p.deliver('a/1.csv', lines('id;amount;day', 'A;1,50;13/01/2025'));
    p.deliver('a/2.csv', lines('id;amount;day', 'B;1.200;03/04/2025', 'C;TBD;03/04/2025', 'D;1;soon'));
    await p.deliver('a/3.csv', lines('id;amount;day', 'E;7;2025-01-01', 'F;TBD;2025-01-01')).run();
    const requests = [
      { file: '2.csv', row: 2, set: { amount: '20.50' } },
      { file: '2.csv', row: 3, set: { day: '04/13/2025' } },
      { file: '3.csv', row: 2, set: { amount: '20,50' } },
    ];
    expect((await correct(p.compile(), requests, WHY)).warnings).toHaveLength(2);
    await p.run();
    expect(await p.rows('select external_id, amount, day from silver.billing_invoice order by all')).toEqual([
      'A|1.50|2025-01-13',
      'B|1200.00|2025-04-03',
      'E|7.00|2025-01-01',
      'F|20.50|2025-01-01',
    ]);
    expect(await p.rows('select value from ops.quarantine')).toEqual(['20.50', '04/13/2025']);
  });

  it('mends a malformed row only as a whole, and a refused file by its one bad cell', async () => {
    const p = new TestProject().feed('a', withLines());
    p.deliver('a/1.csv', lines('id,amount', 'A,1.00', 'A,2,50', 'B,3.00', 'C,4.00'));
    await p.deliver('a/2.csv', lines('id,amount', 'D,TBD')).runFailing();
    await expect(correct(p.compile(), { file: '1.csv', row: 2, set: { amount: '2.50' } }, WHY)).rejects.toThrow(
      /Set all of them, also id/,
    );
    await correct(p.compile(), { file: '1.csv', row: 2, set: { id: 'A', amount: '2.50' } }, WHY);
    const { decision_id } = await correct(p.compile(), { file: '2.csv', row: 1, set: { amount: '5.00' } }, WHY);
    expect((await p.run()).open).toEqual([]);
    expect(await p.rows(TOTALS)).toEqual(['A|3.50', 'B|3.00', 'C|4.00', 'D|5.00']);
    await undo(p.compile(), { decision_id }, WHY);
    expect(messages(await p.runFailing())).toMatch(/2\.csv refused: no row is good/);
    expect(await p.rows(TOTALS)).toEqual(['A|3.50', 'B|3.00', 'C|4.00']);
  });

  it('follows its record through a changed contract, and stops the feed when it cannot', async () => {
    const day = map('day', 'day', 'date');
    const p = new TestProject().feed('a', invoice([day]), { format: 'jsonl' });
    const record = (id, date) => JSON.stringify({ id, day: date, lines: [{ amount: 1 }, { amount: 2 }] });
    await p.deliver('a/1.jsonl', lines(record('A', '2025-01-01'), record('B', 'soon'))).run();
    await correct(p.compile(), { file: '1.jsonl', row: 2, set: { day: '2025-02-02' } }, WHY);
    const mappings = [
      { ...day, source_column: ['date', 'day'] },
      map('lines[].amount', 'lines[].amount', 'decimal(18,2)'),
    ];
    await p.feed('a', invoice(mappings), { format: 'jsonl' }).run();
    const DAYS = 'select external_id, day from silver.billing_invoice order by all';
    expect(await p.rows(DAYS)).toEqual(['A|2025-01-01', 'B|2025-02-02']);
    expect(await p.rows('select source_row, column_name from ops.corrections')).toEqual(['3|date', '4|date']);

    await p.feed('a', invoice(mappings, { region: 'south' }), { format: 'jsonl' }).run();
    expect(await p.rows(DAYS)).toEqual(['A|2025-01-01', 'B|2025-02-02']);
    expect(await p.rows('select feed from ops.decisions')).toEqual(['billing_south_n1_invoice']);

    const sheets = new TestProject().feed('a', invoice([money()]), {
      format: 'json',
      json_options: { records_path: 'old' },
    });
    await sheets
      .deliver('a/1.json', JSON.stringify({ old: [{ id: 'A', amount: 1 }], new: [{ id: 'B', amount: 2 }] }))
      .run();
    await correct(sheets.compile(), { file: '1.json', row: 1, set: { amount: '9' } }, WHY);
    sheets.feed('a', invoice([money()]), { format: 'json', json_options: { records_path: 'new' } });
    expect(messages(await sheets.runFailing())).toMatch(/decision 1 corrects row 1 of 1\.json.*\n.*bluebill undo 1/);
    expect(await sheets.rows(CURRENT)).toEqual(['A|1.00']);
  });

  it("reaches a transform, and a project's own older copy of standard's steps", async () => {
    const p = new TestProject().feed('a', invoice([money()]));
    p.write('contracts/a/transform.sql', 'select *, cast(cents as integer) / 100 as amount from {{input}}');
    p.write(
      'macros/standard_steps.sql',
      fs.readFileSync('macros/layers/standard_steps.sql', 'utf8').replace(/^-- .*\n/gm, ''),
    );
    await p.deliver('a/1.csv', lines('id,cents', 'A,100', 'B,TBD')).runFailing();
    await correct(p.compile(), { file: '1.csv', row: 2, set: { cents: '250' } }, WHY);
    await p.run({ command: 'models', select: ['silver'] });
    expect(await p.rows(CURRENT)).toEqual(['A|1.00', 'B|2.50']);
  });
});

it('a dismissal closes a document with its other lines, a total that differs and a refusal, and loads nothing', async () => {
  const p = new TestProject().feed('a', withLines());
  p.deliver('a/1.csv', lines('id,amount', 'A,1.00', 'A,TBD', 'B,3.00'));
  p.feed('b', { document_type: 'fee', mappings: [map('id', 'external_id'), map('day', 'day', 'date'), money()] });
  p.deliver('b/2.csv', lines('id,day,amount', 'C,2025-01-01,1.00', 'D,2025-01-02,2.00', 'Total,,4.00'));
  const first = messages(await p.deliver('a/junk.csv', lines('x,y', '1,2')).runFailing());
  expect(first).toContain('bluebill dismiss 2.csv --feed billing_fee --row 3');
  const requests = [{ file: '1.csv', row: 2 }, { file: '2.csv' }, { file: 'junk.csv' }];
  const { decision_ids } = await dismiss(p.compile(), requests, WHY);
  const report = await p.run({ fullRefresh: true });
  expect([report.open, messages(report).match(/quarantined|refused|missing/)]).toEqual([[], null]);
  expect(await p.rows(TOTALS)).toEqual(['B|3.00']);
  expect(await p.rows('select file, status, rows_quarantined from ops.files')).toEqual([
    '1.csv|loaded|2',
    '2.csv|loaded|1',
    'junk.csv|dismissed|NULL',
  ]);
  await undo(
    p.compile(),
    decision_ids.map((decision_id) => ({ decision_id })),
    WHY,
  );
  expect((await p.run()).open.map(({ kind, count }) => `${count} ${kind}`)).toEqual([
    '1 quarantined',
    '2 quarantined',
    '1 refused',
  ]);
});

it('a refused file is settled by one later file with all its records, until that is retracted', async () => {
  const p = new TestProject().feed('a', invoice([money(), map('day', 'day', 'date')]));
  p.deliver('a/short.csv', lines('id,day', 'A,2025-01-01', 'B,2025-01-01'));
  p.deliver('a/unclear.csv', lines('id,amount,day', 'C,1.00,03/04/2025'));
  await p.deliver('a/part.csv', lines('id,amount,day', 'A,1.00,2025-01-01', 'X,1.00,2025-01-01')).runFailing();
  const refused = ['short.csv|refused', 'unclear.csv|refused', 'part.csv|loaded'];
  expect(await p.rows(STATUSES)).toEqual(refused);
  const mended = lines('id,amount,day', ...['A', 'B', 'C'].map((id) => `${id},1.00,2025-04-03`));
  expect((await p.deliver('a/mended.csv', mended).run()).open).toEqual([]);
  expect(await p.rows("select file, superseded_by from ops.files where status = 'superseded'")).toEqual([
    'short.csv|4',
    'unclear.csv|4',
  ]);
  await retract(p.compile(), { file: 'mended.csv' }, WHY);
  await p.run();
  expect(await p.rows(STATUSES)).toEqual([...refused, 'mended.csv|retracted']);
});

it('a retraction rewrites only what the file touched, and a model that follows changes sees it', async () => {
  const p = new TestProject().feed('a', invoice([money()], { cdc: { history: true } }));
  p.write(
    'models/gold/total.sql',
    `{{config materialized="incremental" unique_key="step"}}
    select {{#if is_incremental}}(select max(step) + 1 from {{self}}){{else}}1{{/if}} as step, sum(amount * _sign) as amount
    from {{changes "silver.billing_invoice"}}`,
  );
  await p.deliver('a/1.csv', lines('id,amount', 'A,1.00', 'B,2.00')).run();
  await p.deliver('a/2.csv', lines('id,amount', 'B,20.00', 'C,3.00')).run();
  const { effects } = await retract(p.compile(), { file: '2.csv' }, WHY);
  expect(effects.slice(1)).toEqual([
    '1 record of silver.billing_invoice (C) will go.',
    '1 record of silver.billing_invoice (B) will go back to an earlier version.',
  ]);
  await p.run({ command: 'models', select: ['standard'] });
  const told = messages(await p.run());
  expect(told).toContain('2 documents merged, now 2 rows');
  expect(await p.rows('select sum(amount) from gold.total')).toEqual(['3.00']);
  expect(await p.rows('select external_id, amount, valid_to from silver.billing_invoice_history order by all')).toEqual(
    ['A|1.00|NULL', 'B|2.00|NULL'],
  );
});
