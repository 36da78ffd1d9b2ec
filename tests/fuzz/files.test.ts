import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Refusal } from '../../src/formats/reading.js';
import { lines, read } from '../formats/read.js';
import { event } from '../support/events.js';
import { capped, fuzz, soup } from './cap.js';

const COLUMNS = ['id', 'name', 'amount'];

/** The trusted rows, by the contract's columns. Undefined when the file is refused, which is the only way to fail. */
async function tried(content: string | Buffer, settings = {}) {
  try {
    const { columns, rows, malformed } = await read(content, { required: COLUMNS, ...settings });
    return { rows: rows.map((row) => COLUMNS.map((name) => row[columns.indexOf(name)])), malformed };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return undefined;
  }
}

const name = soup(['Åsa', '名', ' ', ',', ';', '|', '\t', '"', "'", '\n', '\\', '{', '%', '#', 'id', '1'], 4).map(
  (text) => `N${text}n`,
);
const records = fc
  .array(fc.tuple(name, fc.integer({ min: 100, max: 99_999 })), { minLength: 4, maxLength: 9 })
  .map((all) => all.map(([text, cents], at) => [`K${at}x`, text, `${cents}`.replace(/..$/, '.$&')]));

const quoted = (text: string, mark: string, always = false) =>
  always || text.includes(mark) || /["\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;

it('a table gives the same rows in any layout', async () => {
  const layout = fc.record({
    mark: fc.constantFrom(',', ';', '\t', '|'),
    order: fc.shuffledSubarray([0, 1, 2], { minLength: 3 }),
    above: fc.subarray(['Export of 15.1.2025', '', 'Period: January, 2025; all', 'amount']),
    end: fc.constantFrom('\n', '\r\n', '\r'),
    spell: fc.constantFrom(String, (text) => ` ${text.toUpperCase()} `),
    encode: fc.constantFrom(
      String,
      (text) => `\ufeff${text}`,
      (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
      gzipSync,
    ),
    between: fc.constantFrom('nothing', 'a blank line', 'the header'),
    quotesAll: fc.boolean(),
    hasTrailingMark: fc.boolean(),
    hasLastEnd: fc.boolean(),
  });
  await fuzz(
    100,
    fc.tuple(records, layout),
    async ([rows, { mark, order, above, end, spell, encode, between, ...has }]) => {
      const line = (cells) =>
        order.map((at) => quoted(cells[at], mark, has.quotesAll)).join(mark) + (has.hasTrailingMark ? mark : '');
      const [header, body] = [line(COLUMNS.map((column) => spell(column))), rows.map(line)];
      if (between !== 'nothing') body.splice(2, 0, between === 'the header' ? header : '');
      expect(await tried(encode([...above, header, ...body].join(end) + (has.hasLastEnd ? end : '')))).toEqual({
        rows,
        malformed: [],
      });
    },
  );
});

const objectOf = (row: string[]) => Object.fromEntries(COLUMNS.map((column, at) => [column, row[at]]));
const FORMATS = {
  csv: {
    head: ['id,name,amount'],
    line: (row) => row.map((cell) => quoted(cell.replaceAll('\n', ' '), ',')).join(','),
  },
  jsonl: { head: [], line: (row) => JSON.stringify(objectOf(row)) },
  debezium: { head: [], line: (row, at) => event('c', at + 1, objectOf(row)) },
};

describe.each(Object.entries(FORMATS))('%s', (format, { head, line }) => {
  const junk = soup(
    ['"', ',', '\\', '{', '}', '[', ']', ':', '\n', '\r', '\t', '\0', '\x01', '\\u', '\\ud800', 'null', '1e999', 'é'],
    3,
  );

  it('with one record garbled keeps every other, or says why not, and loses no record in silence', async () => {
    const harm = fc.record({ victim: fc.nat(), at: fc.nat(), cut: fc.nat(4), junk });
    await fuzz(80, fc.tuple(records, harm), async ([rows, harm]) => {
      const body = rows.map(line);
      const clean = rows.map((row) => (format === 'csv' ? row.map((cell) => cell.replaceAll('\n', ' ')) : row));
      const victim = harm.victim % body.length;
      const at = harm.at % body[victim].length;
      body[victim] = (body[victim].slice(0, at) + harm.junk + body[victim].slice(at + harm.cut)).toWellFormed();
      const result = await tried(lines(...head, ...body), { format });
      if (!result) return;
      const isClean = (row) => clean.some((other, index) => index !== victim && String(other) === String(row));
      expect(result.rows.filter(isClean)).toEqual(clean.filter(isClean));
      expect(result.rows.length + result.malformed.length).toBeGreaterThanOrEqual(rows.length);
      expect(await tried(lines(...head, ...body), { format, thorough: true })).toEqual(result);
    });
  });

  it('of one piece repeated for half a megabyte is read or refused within the caps', async () => {
    const start = lines(...head, line(['K', 'N', '1.00'], 0));
    const pieces =
      format === 'csv' ? ['"', '"a\n', ',', ' ', 'a ', '1,', '\r', '-='] : ['[', '{"a":', '"\\', ' ', '\t{', '1'];
    for (const piece of pieces) {
      const filler = piece.repeat(500_000 / piece.length);
      await capped(piece, () => tried(`${filler}x\n${start}`, { format }));
      const result = await capped(piece, () =>
        tried(`${start}${filler}x\n${line(['L', filler, '2.00'], 1)}\n`, { format }),
      );
      expect(result?.rows[0] ?? 'refused', piece).toBeOneOf([['K', 'N', '1.00'], 'refused']);
    }
  });
});

it('a change event with any JSON in any of its parts is one row, one reject, or by its own word none', async () => {
  const good = (lsn: number) => event('c', lsn, { id: `K${lsn}`, name: 'N', amount: '1.00' });
  const places = [
    'op',
    'before',
    'after',
    'source',
    'ts_ms',
    'after.name',
    'source.lsn',
    'source.ts_ms',
    'source.connector',
    'source.sequence',
    'source.snapshot',
    'transaction',
    'schema',
    'payload',
  ];
  const value = fc.oneof(
    fc.jsonValue({ maxDepth: 2 }),
    fc.constantFrom('d', 't', -1, 1.5, 1e30, '', '[1,2]', { fields: [{ fields: [null, { field: 'name', name: 7 }] }] }),
  );
  await fuzz(80, fc.tuple(fc.constantFrom(...places), value, fc.boolean()), async ([place, value, isWrapped]) => {
    const odd = JSON.parse(good(2));
    const [outer, inner] = place.split('.');
    Object.assign(inner ? odd[outer] : odd, { [inner ?? outer]: value });
    const text = JSON.stringify(isWrapped ? { schema: odd.schema, payload: odd } : odd);
    const result = await tried(lines(good(1), text, good(3)), { format: 'debezium' });
    expect(result.rows.filter(([id]) => id === 'K1' || id === 'K3')).toEqual(
      ['K1', 'K3'].map((id) => [id, 'N', '1.00']),
    );
    expect(result.rows.length + result.malformed.length).toBe(place === 'op' && value === 'm' ? 2 : 3);
  });
});
