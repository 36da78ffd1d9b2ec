import { expect, it } from 'vitest';
import { event } from '../support/events.js';
import { invoice, lines, map, messages, money, TestProject } from '../support/project.js';

const SAVED = {
  plain: (rows) => lines('id,name,amount', ...rows),
  crlf: (rows) => lines('id,name,amount', ...rows).replaceAll('\n', '\r\n'),
  bom: (rows) => `\ufeff${lines('id,name,amount', ...rows)}`,
  unended: (rows) => ['id,name,amount', ...rows].join('\n'),
  titled: (rows) => lines('January', 'id,name,amount', ...rows),
  blankAtEnd: (rows) => lines('id,name,amount', ...rows, '', ''),
  // Too far from both ends to be seen before the scan.
  blankInside: (rows) => lines('id,name,amount', ...rows.slice(0, 250), '', ...rows.slice(250)),
};

it('small files that share a scan each keep their own rows, numbers and dates', async () => {
  const p = new TestProject().feed('a', invoice([map('name'), money()]), {
    file_date: { regex: '(\\d{4})(\\d\\d)(\\d\\d)' },
  });
  const expected = [];
  const kinds = Object.entries(SAVED);
  for (let day = 1; day <= 3 * kinds.length; day++) {
    const [kind, save] = kinds[day % kinds.length];
    const date = `2025-01-${String(day).padStart(2, '0')}`;
    const file = `${kind}'s [${date.replaceAll('-', '')}].csv`;
    const count = kind === 'blankInside' ? 300 : day;
    const rows = Array.from({ length: count }, (_, at) => [`K${day}x${at}`, `Name ${at}`, `${day}.50`]);
    p.deliver(`a/${file}`, save(rows.map(String)));
    expected.push(...rows.map((row, at) => [...row, file, at + 1, date].join('|')));
  }
  expect(messages(await p.run())).not.toContain('quarantined');
  expect(
    await p.rows(`
      select id, name, amount, _source_file, _source_row, _file_date
      from bronze.billing_north_n1_invoice order by _delivery_id, _source_row`),
  ).toEqual(expected);
});

// DuckDB holds back a join's few rows until more have come, so a reader whose SQL becomes a join loses their order.
it.each([
  ['csv', 'csv', (ids) => lines('id,a,b,c,d,e', ...ids.map((id) => `${id},1,1,1,1,1`))],
  ['debezium', 'jsonl', (ids) => lines(...ids.map((id) => event('c', 1, { id: String(id) })))],
])('rows of %s files keep their numbers when a short file lies between longer ones', async (format, ending, save) => {
  const p = new TestProject().feed('a', invoice([]), { format });
  const expected = [80, 61, 3000, 2049, 80].flatMap((count, file) => {
    const ids = Array.from({ length: count }, (_, at) => 10_000 * (file + 1) + at);
    p.deliver(`a/${file}.${ending}`, save(ids));
    return ids.map((id, at) => `${id}|${at + 1}`);
  });
  await p.run({ command: 'ingest' });
  await p.run({ command: 'models', select: ['bronze'] });
  expect(await p.rows('select id, _source_row from bronze.billing_north_n1_invoice order by id')).toEqual(expected);
});
