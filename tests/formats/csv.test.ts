import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { lines, read } from './read.js';

const required = ['id', 'name', 'date', 'amount'];
const head = 'id,name,date,amount';
const records = ['007,Åsa Öberg,2025-01-15,1234.50', '008,Peña,2025-02-03,-20.00'];
const clean = lines(head, ...records);
const expected = records.map((record) => record.split(','));
const many = (count, from = 0) => Array.from({ length: count }, (_, at) => `${from + at},A,2025-01-01,1.00`).join('\n');
/** Out of sight of both ends, which are all that is looked at before DuckDB gets the file. */
const buried = (...middle) => lines(head, many(4000), ...middle, many(4000, 4000));

describe.each([
  ['with a contract', { required }],
  ['without one', {}],
])('reads as the clean file, %s', (_, options) => {
  test.each([
    ['a byte-order mark', `\ufeff${clean}`],
    ['CRLF', clean.replaceAll('\n', '\r\n')],
    ['CR', clean.replaceAll('\n', '\r')],
    ['mixed line ends', `${head}\r\n${records[0]}\n${records[1]}`],
    ['semicolons', clean.replaceAll(',', ';')],
    ['tabs', clean.replaceAll(',', '\t')],
    ['bars', clean.replaceAll(',', '|')],
    ['a sep= line', `sep=~\n${clean.replaceAll(',', '~')}`],
    ['quotes everywhere', clean.replace(/[^,\n]+/g, '"$&"')],
    ['padding around quotes', clean.replace(/[^,\n]+/g, '   "$&" ')],
    ['tabs after quotes', clean.replace(/[^,\n]+/g, '"$&"\t')],
    ['values wrapped as formulas', clean.replace(/[^,\n]+/g, '="$&"')],
    ['such values in quotes', clean.replace(/[^,\n]+/g, '"=""$&"""')],
    ['many notes', lines(...Array.from({ length: 60 }, (_, at) => `Note ${at}, on this file`), head, ...records)],
    ['a batch record', lines('"EXTF",700,21,"Batch",13,20250201090000000', head, ...records)],
    ['a summary table', lines('Account,From,To,Total,Count', '12,2025-01-01,2025-02-28,1214.50,2', head, ...records)],
    ['a title', lines('Invoices,,,', ',,,', '', head, ...records)],
    ['export details', lines('# Exported: 2025-01-01', 'Account,12', head, ...records)],
    ['a title with a stray quote', lines('"Invoices', head, ...records)],
    ['group names', lines('Who,,What,', head, ...records)],
    ['blank rows', lines(head, '', records[0], ' , ,,', '\u00a0', records[1], ',,', '\x1a')],
    ['a repeated header', lines(head, records[0], `\ufeff${head.toUpperCase()}`, records[1])],
    [
      'a repeated header in another order',
      lines(head, records[0], 'amount,date,name,id', '-20.00,2025-02-03,Peña,008'),
    ],
    ['a separator after each row', clean.replaceAll('\n', ',\n')],
    ['a separator before each row', lines(...[head, ...records].map((line) => `,${line}`))],
    ['a separator after the header alone', lines(`${head},`, ...records)],
    ['a separator after one row', lines(head, `${records[0]},`, records[1])],
    ['gzip, whatever its name', gzipSync(clean)],
  ])('%s', async (_, content) => {
    const { columns, rows, malformed } = await read(content, options);
    expect({ columns, rows, malformed }).toEqual({ columns: required, rows: expected, malformed: [] });
  });
});

describe('the header', () => {
  test('matches by Unicode case and composition, and takes the known spelling', async () => {
    const known = ['beløp', 'Straße', 'année fiscale'];
    const { columns } = await read(lines('BELØP ,STRASSE,Anne\u0301e\u00a0 Fiscale', '1,2,3'), { required: known });
    expect(columns).toEqual(known);
  });

  test('may join its words another way, unless the very name is there too', async () => {
    const wanted = { required: ['customer_no', 'due_date'] };
    expect((await read('Title\nCustomer No,dueDate\n', wanted)).columns).toEqual(['customer_no', 'due_date']);
    expect((await read('Due Date,due_date,customer-no\n', wanted)).columns).toEqual([
      'Due Date',
      'due_date',
      'customer_no',
    ]);
    await expect(read('Due Date,dueDate,customer_no\n', wanted)).rejects.toThrow('"due_date" (is it');
  });

  test('gives other columns names that are unique and not those of bronze', async () => {
    const { columns } = await read(lines('id,x,X,,_source_row', '1,2,3,4,5'), {
      required: ['id'],
      known: ['id', 'x_2'],
    });
    expect(columns).toEqual(['id', 'x', 'X_3', 'column4', '_source_row_2']);
  });

  test('alone is a reading of no rows', async () => {
    expect(await read(head, { required })).toMatchObject({ columns: required, all: [] });
  });

  test('may be absent', async () => {
    const numbered = await read(lines('1;2,5', '2;3,5'), { csv_options: { header: false } });
    expect(numbered).toMatchObject({
      columns: ['column1', 'column2'],
      rows: [
        ['1', '2,5'],
        ['2', '3,5'],
      ],
    });
    const named = await read(lines(...records), { required, csv_options: { header: false, columns: required } });
    expect(named).toMatchObject({ columns: required, rows: expected });
  });

  test('is where skip_rows says', async () => {
    const file = lines('a,b,c,d', '', head, ...records);
    expect(await read(file, { csv_options: { skip_rows: 2 } })).toMatchObject({ columns: required, rows: expected });
  });

  test('overrules a declared separator that does not yield the columns', async () => {
    expect((await read(clean, { required, csv_options: { delimiter: ';' } })).rows).toEqual(expected);
  });

  test.each([
    [
      'a missing column',
      'id,name,date,amuont\n',
      /"amount" \(is it "amuont"\?\) is missing; the file has "id", "name"/,
    ],
    ['a missing column below a title', 'Report\nid;name;date\n1;2;3\n', /"amount" is missing; the file has "id"/],
    ['a column twice', `${head},AMOUNT\n`, /two columns named "amount"/],
    ['records above the header', lines(records[0], head, records[1]), /skip_rows/],
    ['an empty file', '', /empty/],
    ['a zip archive that is cut short', Buffer.from('504b030400', 'hex'), /zip data is damaged or cut short/],
    ['an old workbook', Buffer.from('d0cf11e0a1b11ae1', 'hex'), /old \.xls .* Save it as \.xlsx or CSV/],
    ['XML', '<?xml version="1.0"?>\n<a>\n<b>1</b></a>', /format: xml/],
    ['a web page', '<html>\n<table><tr><td>1</table>', /format: html/],
    ['an MT940 statement', ':20:1\n:25:2\n', /MT940/],
    ['gzip that is cut short', gzipSync(clean).subarray(0, -6), /cut short/],
    ['too many columns', `${head}${',x'.repeat(2000)}\n`, /more than 2000 columns/],
    ['a record past the limit', lines(head, many(300), 'x'.repeat(9 << 20)), /line 302 is longer than 8 MB/],
  ])('is refused for %s', async (_, content, cause) => {
    await expect(read(content, { required })).rejects.toMatchObject({
      name: 'Refusal',
      message: expect.stringMatching(cause),
    });
  });
});

test('gzip may unpack only to its limit', async () => {
  await expect(read(gzipSync(Buffer.alloc(2 << 20, 'a\n')), { max_unpacked_mb: 1 })).rejects.toThrow(/max_unpacked_mb/);
});

describe('a file without a header', () => {
  test.each([
    ['15.01.2025;Rent;-900,00;EUR', '16.01.2025;A;250,75;EUR'],
    ['Rent;900,00', 'Power;1,50'],
    ['DEBIT,20250115,"A, B",-85.00'],
    ['2025-01-15,A,,5', '2025-01-16,B,7,'],
    ['Statement', '2025-01-15,A,5.00', '2025-01-16,B,7.00'],
  ])('is known by its first row: %s', (...rows) =>
    expect(read(lines(...rows))).rejects.toThrow('csv_options.header to false'),
  );

  test.each([
    ['account,2024,2025', 'Rent,900,950'],
    ['account,1,2,3', 'Rent,900,950,10'],
    ['account,2025-01-31,2025-02-28', 'Rent,900.00,950.00'],
    ['Q1,Q2', '5,7'],
    ['VAT25,VAT12', '5.00,7.00'],
    ['amount', '1,50', '2,50'],
  ])('is not one whose names are %s', async (...rows) => {
    const result = await read(lines(...rows));
    expect([result.columns.join(), result.rows.length]).toEqual([rows[0], rows.length - 1]);
  });
});

describe('rows that leave off their last columns', () => {
  const bad = async (...rows) =>
    (await read(lines(...rows), { roles: { amounts: ['amount'] } })).malformed.map(([number]) => number);

  test('load, however many each leaves off', async () => {
    expect(await bad('id,amount,payer,note', '1,1.00', '2,2.00,A', '3,3.00,B,x', '4,4.00')).toEqual([]);
    expect(await bad('day,text,debit,credit', '2025-01-15,A,1.00', '2025-01-16,B,,2.00', '2025-01-17,C,3.00')).toEqual(
      [],
    );
  });

  test('keep the values of a column without a name', async () => {
    expect((await read(lines('id,,amount,note,more', '1,x,1.00,', '2,y,2.00,'))).rows[0]).toEqual([
      '1',
      'x',
      '1.00',
      null,
      null,
    ]);
  });

  test('do not pass for rows that are cut, shifted or split', async () => {
    expect(await bad('id,day,amount', '1,2025-01-15', '2,2025-01-16')).toEqual([1, 2]);
    expect(await bad('id,name,amount,note', '1,A,1.00', '2,2.00', '3,C,3.00', '4,D,1,250.00', '5,E,5.00')).toEqual([
      2, 4,
    ]);
    expect((await read('id,amount,currency\n1,12')).rows).toEqual([]);
  });
});

test('a second column of one name is read when the contract knows of it', async () => {
  const { columns, rows } = await read(lines('Title', 'amount,id,Amount', '1,2,3'), {
    required: ['amount_2', 'amount'],
  });
  expect([columns, rows]).toEqual([['amount', 'id', 'amount_2'], [['1', '2', '3']]]);
});

test('a column is found under any of its names, but not under two', async () => {
  const options = { required: ['id', 'Netto'], roles: { aliases: { Netto: ['Netto Betrag'] } } };
  expect((await read(lines('Title', 'NETTO_BETRAG;id', '1;2'), options)).columns).toEqual(['Netto', 'id']);
  await expect(read(lines('id;netto;Netto Betrag', '1;2;3'), options)).rejects.toThrow(
    'both "netto" and "Netto Betrag"',
  );
});

test("a formula, and a database's text, keep their wrapping", async () => {
  expect((await read(lines('a,b', '="x"&B1,"=""1"""'))).rows).toEqual([['="x"&B1', '1']]);
  expect((await read(lines('a,b', '1,"=""1"""'), { request: { isExtraction: true } })).rows).toEqual([['1', '="1"']]);
});

describe('quotes', () => {
  const names = async (...body) => {
    const { rows, malformed } = await read(lines(head, ...body), { required });
    return { good: rows.map((row) => row[1]), bad: malformed.map(([number]) => number) };
  };

  test.each([
    ['"a, ""b"""', 'a, "b"'],
    ['"two\r\nlines"', 'two\r\nlines'],
    [
      '"Flat 2\n12 High St, Leeds, West Yorkshire, UK\nGB, EU"',
      'Flat 2\n12 High St, Leeds, West Yorkshire, UK\nGB, EU',
    ],
    ['12" pipe', '12" pipe'],
    ['"Acme" Ltd', '"Acme" Ltd'],
  ])('%j is one value', async (written, value) => {
    expect(await names(`1,${written},2025-01-01,1`)).toEqual({ good: [value], bad: [] });
  });

  test.each([
    ['never closed', ['1,"A,2025-01-01,1', '2,B,2025-01-01,2', '3,C,2025-01-01,3'], ['B', 'C']],
    ['closed by an honest quote', ['1,"A,2025-01-01,1', '2,B,2025-01-01,2', '3,"C",2025-01-01,3'], ['B', 'C']],
    ['closed by a stray quote', ['1,"A,2025-01-01,1', '2,B,2025-01-01,2', '3,12",2025-01-01,3'], ['B', '12"']],
    ['closed by one on the next line', ['1,"A,2025-01-01,1', '2,12",2025-01-01,2'], ['12"']],
    ['on a line that is cut short', ['1,"A', '2,B,2025-01-01,2', '3,12",2025-01-01,3'], ['B', '12"']],
    ['not doubled', ['1,"a "b" c",2025-01-01,1', '2,B,2025-01-01,2'], ['B']],
  ])('a quote %s spoils only its own line', async (_, body, good) => {
    expect(await names(...body)).toEqual({ good, bad: [1] });
  });

  test('can be escaped another way, or switched off', async () => {
    const escaped = await read(lines('a,b', String.raw`"x \"y\", z\\",""`), { csv_options: { escape: '\\' } });
    expect(escaped.rows).toEqual([['x "y", z\\', null]]);
    expect((await read(lines('a\tb', '"x\ty'), { format: 'tsv', csv_options: { quote: '' } })).rows).toEqual([
      ['"x', 'y'],
    ]);
  });
});

describe('ragged rows', () => {
  test('stay, with a reason, their text and left-aligned values', async () => {
    const { all } = await read(lines(head, '1,Smith, John,2025-01-01,1', '2,B', records[0]), { required });
    expect(all.slice(0, 2)).toEqual([
      ['1', 'Smith', ' John', '2025-01-01', 'has 5 fields, but the header has 4', '1,Smith, John,2025-01-01,1'],
      ['2', 'B', null, null, 'has 2 fields, but the header has 4', '2,B'],
    ]);
  });

  test('spoil no whole row, even when they are the most', async () => {
    expect((await read(lines(head, '1,A', '2,B', '3,C', records[0]), { required })).rows).toEqual([expected[0]]);
  });

  test('are found when all that is pushed out is an empty last value', async () => {
    const { malformed } = await read(buried('8,B,2025-01-01,', '9,Smith, John,2025-01-01,'), { required });
    expect(malformed.map(([number]) => number)).toEqual([4002]);
  });
});

describe('a large file', () => {
  test.each([
    ['plain', buried('9,Total,2025-01-01,1')],
    ['with quotes, CRLF and empty lines at the end', `${buried('9,"a, b",2025-01-01,1')}\n\n`.replaceAll('\n', '\r\n')],
    ['with a title', `\ufeffInvoices\n\n${buried('9,B,2025-01-01,1')}`],
    ['packed', gzipSync(buried('9,B,2025-01-01,1'))],
  ])('goes straight to DuckDB when it is clean: %s', async (_, content) => {
    const { direct, rows } = await read(content, { required, name: 'x=[1].csv' });
    expect([direct, rows.length]).toEqual([true, 8001]);
  });

  test.each([
    ['a blank row', [',,,'], 8000, 0],
    ['a header', ['ID,Name,Date,Amount'], 8000, 0],
    ['a line break in a value', ['9,"a\nb",2025-01-01,1'], 8001, 0],
    ['a CRLF', ['9,a,2025-01-01,1\r'], 8001, 0],
    ['a short row', ['9,a'], 8000, 1],
    ['two stray quotes', ['9,"a,2025-01-01,1', '9,b",2025-01-01,1'], 8001, 1],
    ['a tab after a quote', ['9,"a,b"\t,2025-01-01,1'], 8001, 0],
    ['a note', ['Page 2 of 2,,,'], 8000, 1],
    ['a subtotal', ['Subtotal,,,4000.00'], 8000, 1],
  ])('is still read right with %s in the middle', async (_, middle, good, bad) => {
    const { rows, malformed } = await read(buried(...middle), { required });
    expect([rows.length, malformed.length]).toEqual([good, bad]);
  });
});

test.each(['="009"', '"=""009"""', '\t"009"'])('%j is unwrapped in the middle of a large file', async (id) => {
  expect((await read(buried(`${id},a,2025-01-01,1`), { required })).rows[4000][0]).toBe('009');
});

test('two values of several lines are one record, though the line between them has the commas of a whole one', async () => {
  const [from, to] = ['Acme\nMain Street,Oslo', '22\nLund'];
  const { rows, malformed } = await read(`from,to,amount\nAlder Road,Elm Way,5.00\n"${from}","${to}",1.00\n`, {
    required: ['from', 'to', 'amount'],
  });
  expect([rows.length, malformed.length]).toEqual([2, 0]);
});

test('a row that an unquoted comma shifted is caught in the middle of a large file with quotes', async () => {
  const rows = Array.from({ length: 60_000 }, (_, at) =>
    at === 30_000 ? `${at},Smith, John,` : `${at},"Lee, Ann",${at % 2 ? '' : 'note'}`,
  );
  const { malformed } = await read(`id,name,note\n${rows.join('\n')}\n`, { required: ['id', 'name', 'note'] });
  expect(malformed.map(([number]) => number)).toEqual([30_001]);
});
