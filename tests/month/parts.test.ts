import { describe, expect, it } from 'vitest';
import { workbook } from '../formats/workbook.js';
import { sharingOneProject } from '../support/cases.js';
import { invoice, lines, map, messages, money, TestProject } from '../support/project.js';
import { deliverOld, expectAlways } from './support.js';

const TOTALS = 'select external_id, sum(amount) from silver.billing_invoice_line group by all order by all';
const mappings = [map('who'), map('v', 'v', 'integer'), map('amount', 'lines[].amount', 'decimal(18,2)')];
const file = (...rows: string[]) => lines('id,who,v,amount', ...rows);
const itShared = sharingOneProject();
const declare = (p, document = {}) => p.feed('n', invoice(mappings, { cdc: { sequence_by: 'v' } }), document);

describe('a part of a quarantined version', () => {
  itShared('is held until all its lines come, or a newer version', async (p) => {
    declare(p).deliver('n/a.csv', file('1,A,1,100.00', '1,A,1,TBD', '2,A,1,5.00', '3,A,1,1.00', '3,A,1,?'));
    await p.run();
    const report = await p.deliver('n/b.csv', file('1,A,1,20.00', '3,A,1,2.00')).run();
    expect(messages(report)).toContain(
      'b.csv: row 1 (line 2) is part of a version that was quarantined: 1 of its 2 lines',
    );
    await expectAlways(p, TOTALS, ['2|5.00']);
    await p.deliver('n/c.csv', file('1,A,1,100.00', '1,A,1,20.00', '3,A,2,2.00')).run();
    expect(await p.rows(TOTALS)).toEqual(['1|120.00', '2|5.00', '3|2.00']);
    expect(await p.rows('from ops.quarantine')).toEqual([]);
  });

  itShared('is held where the lines are a list in a record, and each record is judged alone', async (p) => {
    const nested = [mappings[1], map('lines[].amount', 'lines[].amount', 'decimal(18,2)')];
    const record = (id, ...amounts) => JSON.stringify({ id, v: 1, lines: amounts.map((amount) => ({ amount })) });
    p.feed('n', invoice(nested, { cdc: { sequence_by: 'v' } }), { format: 'jsonl' });
    await p.deliver('n/a.jsonl', lines(record(1, 100, 'TBD'), record(1, 100, '?'), record(2, 5))).run();
    const report = await p.deliver('n/b.jsonl', lines(record(1, 20), record(1, 20))).run();
    expect(messages(report)).toContain('1 of its 2 lines');
    await expectAlways(p, TOTALS, ['2|5.00']);
    await p.deliver('n/c.jsonl', lines(record(1, 100, 20), record(1, 20))).run();
    await expectAlways(p, TOTALS, ['1|120.00', '2|5.00']);
  });

  itShared('cannot be told from a new version without sequence_by, so it is named', async (p) => {
    p.feed('n', invoice(mappings));
    await p.deliver('n/a.csv', file('1,A,1,100.00', '1,A,1,TBD', '2,A,1,5.00', '3,A,1,?')).run();
    const report = await p.deliver('n/b.csv', file('1,A,1,20.00', '3,A,1,2.00')).run();
    expect(messages(report)).toContain(
      'b.csv: 1 document has fewer lines than the version that was quarantined, such as 1 (1 of 2)',
    );
  });

  it('is taken back when the file with that version comes late, even if that is refused', async () => {
    const p = declare(new TestProject()).deliver('n/b.csv', file('1,A,1,20.00', '2,A,1,5.00'));
    await p.run();
    await deliverOld(p, 'n/a.csv', file('1,A,1,100.00', '1,A,1,TBD'), 1).runFailing();
    await expectAlways(p, TOTALS, ['2|5.00']);
  });
});

describe('lines without header values', () => {
  const fill = { csv_options: { fill_down: ['id', 'who', 'v'] } };

  itShared('hold the document above, wherever they stand, and load with fill_down', async (p) => {
    const rows = file(
      '1,A,1,1.00',
      ',,,2.00',
      ',,,3.00',
      '2,B,1,4.00',
      '3,C,1,5.00',
      ',,,TBD',
      '4,D,1,6.00',
      ',,,7.00',
    );
    declare(p).deliver('n/a.csv', rows);
    expect(messages(await p.run())).toContain('set csv_options.fill_down: [id, who, v]');
    expect(await p.rows(TOTALS)).toEqual(['2|4.00']);
    await p.feed('n', invoice(mappings, { cdc: { sequence_by: 'v' } }), fill).run();
    await expectAlways(p, TOTALS, ['1|6.00', '2|4.00', '4|13.00']);
  });

  itShared('hold the document above when they repeat a part of its header, and no other', async (p) => {
    const rows = file('1,A,1,1.00', ',,1,2.00', '2,B,1,4.00', ',C,,8.00', ',,,9.00', '3,C,1,5.00', '4,D,1,6.00');
    declare(p).deliver('n/a.csv', rows);
    expect(messages(await p.run())).toContain('row 2 (line 3) is a line without its key. If it belongs');
    expect(await p.rows(TOTALS)).toEqual(['2|4.00', '3|5.00', '4|6.00']);
  });

  itShared('are told from a total, or held when they cannot be', async (p) => {
    declare(p).deliver('n/a.csv', file('1,A,1,1.00', '2,B,1,4.00', ',,,5.00'));
    await p.run();
    expect(await p.rows(TOTALS)).toEqual(['1|1.00', '2|4.00']);
    p.feed('n', invoice(mappings), fill).deliver('n/b.csv', file('3,A,1,1.00', ',,,2.00', ',Total,,3.00'));
    expect(messages(await p.run())).toContain('could be a total, or a line of the document above');
    expect(await p.rows(TOTALS)).toEqual(['1|1.00', '3|3.00']);
  });

  itShared('never take in a total at the end of a long file, or lose a line that is named like one', async (p) => {
    const named = [map('who'), map('what', 'lines[].what'), mappings[2]];
    p.feed('n', invoice(named), { csv_options: { fill_down: ['id', 'who'] } });
    const rows = Array.from({ length: 20 }, (_, at) => [
      `${at},A,Desk,7.00`,
      `,,${at === 3 ? 'Total care' : 'Chair'},2.00`,
    ]);
    await p.deliver('n/a.csv', lines('id,who,what,amount', ...rows.flat(), ',,,178.00')).run();
    const loaded =
      'select count(*), min(total), max(total) from (select sum(amount) as total from silver.billing_invoice_line group by external_id)';
    expect(await p.rows(loaded)).toEqual(['18|9.00|9.00']);
  });

  itShared('take the value of a merged cell', async (p) => {
    const sheet = [
      ['id', 'who', 'v', 'amount'],
      ['1', 'A', 1, 1.5],
      [null, null, null, 2],
      ['2', 'B', 1, 4],
      [],
      ['3', 'C', 1, 5],
    ];
    const merged = ['A2:A3', 'B2:B3', 'C2:C3', 'A4:A5', 'D4:D5'];
    declare(p, { format: 'xlsx' }).deliver('n/a.xlsx', await workbook({ sheet }, { merged }));
    await p.run();
    expect(await p.rows(TOTALS)).toEqual(['1|3.50', '2|4.00', '3|5.00']);
  });
});

itShared('judges each delivery alone by a rule or a warning with a window', async (p) => {
  const once = 'count(*) over (partition by external_id) = 1';
  const rules = [
    { name: 'once', check: once },
    { name: 'small', check: 'sum(amount) over () < 5', on_fail: 'warn' },
  ];
  p.feed('n', invoice([money()], { rules }));
  p.deliver('n/a.csv', lines('id,amount', '1,1.00', '2,1.00', '2,1.00')).deliver(
    'n/b.csv',
    lines('id,amount', '1,6.00'),
  );
  expect(messages(await p.run())).toMatch(/^(?![\s\S]*a\.csv: .*small)[\s\S]*b\.csv: 1 row breaks the rule small/);
  await expectAlways(p, 'select external_id, amount from silver.billing_invoice', ['1|6.00']);
});

itShared('holds the document of a line that is not valid JSON', async (p) => {
  p.feed('n', invoice([map('amount', 'lines[].amount', 'decimal(18,2)')]), {
    format: 'jsonl',
    file_pattern: '*.jsonl',
  });
  const records = [
    '{"id":"A:1","amount":1}',
    '{"id": "A:1","amount":9 00}',
    '{"id":"B","amount":2}',
    '{"amount":,"id":7}',
    '{"id":7,"amount":3}',
  ];
  await p.deliver('n/a.jsonl', lines(...records)).run();
  await expectAlways(p, 'select external_id, amount from silver.billing_invoice_line', ['B|2.00']);
});

itShared('quarantines a row without a key alone where the key is the whole header, and names fill_down', async (p) => {
  p.feed('n', invoice([map('item', 'lines[].item'), map('amount', 'lines[].amount', 'decimal(18,2)')]));
  const report = await p.deliver('n/a.csv', lines('id,item,amount', '1,A,5.00', ',B,7.00')).run();
  expect(messages(report)).toContain('fill_down: [id]');
  expect(await p.rows('select source_row from ops.quarantine')).toEqual(['2']);
});
