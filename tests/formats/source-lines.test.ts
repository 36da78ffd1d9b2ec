import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { maintain } from '../../src/ops/maintain/maintain.js';
import { event } from '../support/events.js';
import { invoice, lines, map, messages, money, TestProject } from '../support/project.js';
import { read } from './read.js';
import { workbook } from './workbook.js';

const rejects = 'select file, source_row, source_line from ops.quarantine order by all';

test('a reject has the line of its file, in every format that has lines', async () => {
  const contract = (entity_code) => invoice([money()], { entity_code });
  const p = new TestProject()
    .feed('c', contract('C'), { file_pattern: '*' })
    .feed('s', contract('S'), { csv_options: { skip_rows: 2, header: false, columns: ['id', 'amount'] } })
    .feed('j', contract('J'), { format: 'jsonl', file_pattern: '*' })
    .feed('x', contract('X'), { format: 'xlsx' })
    .deliver('c/plain.csv', lines('id,amount', '1,1.00', '2,x'))
    .deliver('c/title.csv', lines('sep=;', 'Report', '', 'id;amount', '3;x', '4;1.00'))
    .deliver('c/pages.csv', 'id,amount\r\n\r\n5,x\r\n,\r\nid,amount\r\n"6\r\nb",x\r\n7,1.00\r\n8,x')
    .deliver('c/zipped.csv.gz', gzipSync(lines('id,amount', '9,1.00', '', '10,x')))
    .deliver('s/skipped.csv', lines('Report', '', '1,1.00', '2,x'))
    .deliver('j/lines.jsonl', lines('', '{"id":1,"amount":1}', '{}', '{"id":', '{"id":3,"amount":"x"}'))
    .deliver(
      'j/list.json',
      JSON.stringify(
        [4, 5].map((id) => ({ id, amount: id === 4 ? 1 : 'x' })),
        null,
        2,
      ),
    )
    .deliver('x/book.xlsx', await workbook({ A: [['Report'], [], ['id', 'amount'], [1, 1], [], [], [2, 'x']] }));
  await p.run();
  const expected = [
    ...['book.xlsx|2|7', 'lines.jsonl|2|4', 'lines.jsonl|3|5', 'list.json|2|6'],
    ...['pages.csv|1|3', 'pages.csv|2|6', 'pages.csv|4|9', 'plain.csv|2|3'],
    ...['skipped.csv|2|4', 'title.csv|1|5', 'zipped.csv.gz|2|4'],
  ];
  expect(await p.rows(rejects)).toEqual(expected);
  await p.run({ fullRefresh: true });
  expect(await p.rows(rejects.replace('quarantine', 'quarantine_history'))).toEqual(expected);
});

test('a change event has its line, past blank lines, tombstones and lines that are no event', async () => {
  const row = (id, amount) => event('c', id, { id, amount });
  const p = new TestProject()
    .feed('d', invoice([money()]), { format: 'debezium' })
    .deliver('d/clean.jsonl', lines(row(1, '1.00'), '', 'null', row(2, 'x')))
    .deliver('d/torn.jsonl', lines(row(3, '1.00'), 'null', '{"before":', '', row(4, 'x')));
  await p.run();
  expect(await p.rows(rejects)).toEqual(['clean.jsonl|2|4', 'torn.jsonl|2|3', 'torn.jsonl|3|5']);
});

test('refusals and warnings give the line beside the row, also once raw has expired', async () => {
  const rules = [
    { name: 'small', check: 'amount < 100', on_fail: 'warn' },
    { name: 'positive', check: 'amount > 0', on_fail: 'fail' },
  ];
  const contract = invoice([map('who'), money(), map('amount', 'Invoice.itemList.item[].net')], { rules });
  const p = new TestProject()
    .write('operations.yml', { maintain: { keep_raw: '0s' } })
    .feed('c', contract)
    .feed('x', { ...contract, entity_code: 'X' }, { format: 'xlsx' })
    .deliver('c/a.csv', lines('id,who,amount', '1,A,1', '', '2,A,500', '2,B,1'))
    .deliver('c/b.csv', lines('Report', 'id,who,amount', '3,A,1', '4,A,-1'))
    .deliver('x/c.xlsx', await workbook({ A: [[], ['id', 'who', 'amount'], [1, 'A', 'x']] }));
  const told = messages(await p.runFailing());
  expect(told).toContain('a.csv: 1 row breaks the rule small, first row 2 (line 4)');
  expect(told).toMatch(/b\.csv refused: row 2 \(line 4\): .* positive/);
  expect(told).toContain('c.xlsx refused: no row is good. First, row 1 (sheet row 3): amount "x"');
  expect(told).toContain('disagree on a header column, first at row 2 (line 4), in "who"');
  await maintain(p.compile());
  expect(p.files('data/raw').filter((name) => name.endsWith('a.csv'))).toEqual([]);
  expect(messages(await p.run({ fullRefresh: true }))).toContain('small, first row 2 (line 4)');
});

test('every record of any CSV file has the line that it starts on', async () => {
  const record = fc.record({ blanks: fc.nat(2), breaks: fc.nat(2), header: fc.boolean() });
  const file = fc.tuple(
    fc.array(record, { minLength: 1 }),
    fc.constantFrom('\n', '\r\n', '\r'),
    fc.constantFrom(1, 700),
  );
  const hasItsLine = fc.asyncProperty(file, async ([records, end, times]) => {
    const text = ['line,memo'];
    for (const { blanks, breaks, header } of Array(times).fill(records).flat()) {
      text.push(...Array(blanks).fill(''), ...(header ? ['line,memo'] : []));
      text.push(...`${text.length + 1},"a${'\nb'.repeat(breaks)}"`.split('\n'));
    }
    const { rows, sourceLines } = await read(text.join(end), { csv_options: { totals_row: 'none' } });
    expect(sourceLines.join()).toBe(rows.map(([line]) => line).join());
  });
  await fc.assert(hasItsLine, { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 30) });
});
