import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RecordSplitter } from '../../src/formats/csv/records.js';
import { DocumentSplitter } from '../../src/formats/json/document.js';
import { numberText } from '../../src/formats/numbers.js';
import { readingSchema } from '../../src/formats/registry.js';
import { read } from './read.js';

const seeded = (numRuns) => ({ seed: 7, numRuns });
const textOf = (units, maxLength) => fc.string({ unit: fc.constantFrom(...units), maxLength });

function inPieces(splitter, text, size) {
  const pieces = text.match(new RegExp(`.{1,${size}}`, 'gs')) ?? [];
  return [...pieces.flatMap((piece) => splitter.split(piece, false)), ...splitter.split('', true)];
}

test('whatever a CSV writer quotes comes back unchanged', async () => {
  const value = textOf(['a', 'Å', ' ', '"', ',', ';', '\n', '\r\n', '\\'], 8);
  const quote = (text) => (/[",;\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  const property = fc.asyncProperty(
    fc.array(fc.tuple(value, value), { maxLength: 6 }),
    fc.constantFrom(',', ';', '\t'),
    async (pairs, mark) => {
      const rows = pairs.map((pair, at) => [`${at}`, ...pair]);
      const text = [['id', 'x', 'y'], ...rows].map((row) => row.map(quote).join(mark)).join('\r\n');
      const { all } = await read(text, { required: ['id', 'x', 'y'] });
      expect(all).toEqual(rows.map((row) => [...row.map((cell) => cell || null), null, null]));
    },
  );
  await fc.assert(property, seeded(150));
});

test('DuckDB and the streamed reader agree on any line in the middle of a file', async () => {
  const filler = `1,2,${'x'.repeat(300)}\n`.repeat(250);
  const cell = textOf(['1', 'a', 'id', 'x', 'y', 'Total', ' ', '"', '\r', '\n', ','], 2);
  const property = fc.asyncProperty(fc.tuple(cell, cell, cell), async (cells) => {
    const text = `id,x,y\n${filler}${cells.join(',')}\n${filler}`;
    expect((await read(text)).all).toEqual((await read(text, { thorough: true })).all);
  });
  await fc.assert(property, seeded(100));
});

test('CSV records hold all of the text, however it is cut into pieces', () => {
  const splitter = () => new RecordSplitter({ delimiter: ',', quote: '"', escape: '"' }, 2);
  const property = fc.property(
    textOf(['1', 'a', ' ', '"', ',', '\n', '\r'], 40),
    fc.integer({ min: 1, max: 9 }),
    (text, size) => {
      const records = splitter().split(text, true);
      expect(inPieces(splitter(), text, size)).toEqual(records);
      expect(
        records
          .map(({ raw }) => raw)
          .join('')
          .replace(/[\r\n]/g, ''),
      ).toBe(text.replace(/[\r\n]/g, ''));
    },
  );
  fc.assert(property, seeded(2000));
});

test('the records of a JSON wrapper are found, however it is cut into pieces', () => {
  const property = fc.property(
    fc.array(fc.jsonValue()),
    fc.jsonValue(),
    fc.integer({ min: 1, max: 9 }),
    (items, other, size) => {
      const text = JSON.stringify({ before: other, result: { items }, after: { items: [other] } }, null, size % 3);
      const records = inPieces(new DocumentSplitter('result.items'), text, size);
      expect(JSON.stringify(records.map((record) => JSON.parse(record.text)))).toBe(JSON.stringify(items));
    },
  );
  fc.assert(property, seeded(300));
});

test('a number loses its exponent and keeps its value', () => {
  const settings = readingSchema.parse({});
  const property = fc.property(fc.double({ noNaN: true, noDefaultInfinity: true }), (value) => {
    const text = numberText(value.toExponential(), settings);
    expect(text).toMatch(/^-?(0|[1-9]\d*)(\.\d+)?$/);
    expect(Number(text) + 0).toBe(value + 0);
  });
  fc.assert(property, seeded(500));
});
