import { expect, test } from 'vitest';
import { parquet } from './parquet-file.js';
import { read } from './read.js';

test.each([
  ['1234567890123456789.10::decimal(38,2)', '1234567890123456789.10'],
  ['-0.25::decimal(2,2)', '-0.25'],
  ['9007199254740993', '9007199254740993'],
  ['1001::double', '1001'],
  ['0.1::float', '0.1'],
  ['-1.25e-7', '-0.000000125'],
  ['1.5e20', '150000000000000000000'],
  ["date '2025-01-02'", '2025-01-02'],
  ["timestamp '2025-01-02 03:04:05.000006'", '2025-01-02 03:04:05.000006'],
  ["timestamptz '2025-01-02 03:04:05+02'", '2025-01-02 01:04:05+00:00'],
  ["encode('Åsa')", 'Åsa'],
  ['[1, 2]', '[1,2]'],
])('%s reads as %s', async (value, text) => {
  const file = await parquet(`select ${value} as "VALUE"`);
  expect(await read(file, { format: 'parquet', required: ['value'] })).toMatchObject({
    columns: ['value'],
    rows: [[text]],
  });
});

test('nested paths and a list of lines work as in JSON', async () => {
  const file = await parquet(
    `from (values (1, {id: 'C1'}, [{rate: 1.5}, {rate: 2.5}]), (2, null, [])) t(id, customer, lines)`,
  );
  const required = ['id', 'customer.id', 'lines[].rate'];
  expect(await read(file, { format: 'parquet', required, csv_options: { decimal_separator: ',' } })).toMatchObject({
    columns: required,
    rows: [
      ['1', 'C1', '1,5'],
      ['1', 'C1', '2,5'],
      ['2', null, null],
    ],
  });
});

test('a missing column, a file cut short and a file of text are refused', async () => {
  const file = await parquet('select 1 as id');
  await expect(read(file, { format: 'parquet', required: ['amount'] })).rejects.toThrow('"amount" is missing');
  for (const content of [file.subarray(0, -9), 'id\n1\n']) {
    await expect(read(content, { format: 'parquet' })).rejects.toThrow('it is not Parquet');
  }
  await expect(read('', { format: 'parquet' })).rejects.toThrow('it is empty');
});
