import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { lines, read } from './read.js';
import { workbook, zipOf } from './workbook.js';

const escaped = (text) => text.replace(/[<>&"]/g, (mark) => `&#${mark.charCodeAt(0)};`);
const seeded = { seed: 7, numRuns: 40 };
const word = fc.string({
  unit: fc.constantFrom('a', 'Å', '🙂', '<', '&', '"', ',', ']]>'),
  minLength: 1,
  maxLength: 5,
});

describe('XML', () => {
  const xml = (text, required, records_path = 'a.r', rest = {}) =>
    read(text, { format: 'xml', xml_options: { records_path }, required, ...rest });
  const values = async (text, required, ...rest) => {
    const { columns, rows } = await xml(text, required, ...rest);
    return rows.map((row) => required.map((name) => row[columns.indexOf(name)]));
  };

  test('gives text, attributes and lists by their paths, without prefixes', async () => {
    const text = `\n<?xml version="1.0"?><x:a xmlns:x="u"><x:r id="1"><!-- c --><x:sum x:ccy="EUR">1.50</x:sum><l n="1">A<![CDATA[<&]]></l><l n="2"/></x:r>
      <r id="2"><sum ccy="SEK"/><l n="3">&#229;&amp;</l></r><r id="3"><sum>2</sum></r></x:a>`;
    expect(await values(text, ['@id', 'sum', 'sum.@ccy', 'l[]', 'l[].@n'])).toEqual([
      ['1', '1.50', 'EUR', 'A<&', '1'],
      ['1', '1.50', 'EUR', null, '2'],
      ['2', null, 'SEK', 'å&', '3'],
      ['3', '2', null, null, null],
    ]);
  });

  test('gives each record what its own parent holds', async () => {
    const statement = (iban, ...amounts) =>
      `<s n="${iban}"><acct><iban>${iban}</iban></acct>${amounts.map((amount) => `<e><amt>${amount}</amt></e>`).join('')}</s>`;
    const text = `<d><id>M</id>${statement('A', 1, 2)}${statement('B', 3)}</d>`;
    expect((await values(text, ['../../id', '../@n', '../acct.iban', 'amt'], 'd.s.e')).map(String)).toEqual([
      'M,A,A,1',
      'M,A,A,2',
      'M,B,B,3',
    ]);
  });

  test('never picks one of several elements unasked', async () => {
    const text = '<a><r><t><v>1</v></t><t><v>2</v></t><n>x</n><n>y</n></r><r><t><v>3</v></t><n>z</n></r></a>';
    expect((await xml(text, ['t.v'])).malformed).toEqual([
      [1, expect.stringContaining('has 2 t elements. Write t[1]'), expect.any(String)],
    ]);
    expect((await xml(text, ['n'], 'a.r', { roles: { singles: ['n'] } })).malformed).toHaveLength(1);
    expect(await values(text, ['t[1].v', 't[2].v', 'n'])).toEqual([
      ['1', '2', '["x","y"]'],
      ['3', null, 'z'],
    ]);
  });

  test('takes a list under either of its names', async () => {
    const roles = { aliases: { 'l[].v': ['m[].v'] } };
    expect(await values('<a><r><m><v>1</v></m><m><v>2</v></m></r></a>', ['l[].v'], 'a.r', { roles })).toEqual([
      ['1'],
      ['2'],
    ]);
  });

  test('is read in the encoding that it states, past an attachment of any size', async () => {
    const text = `<?xml version="1.0" encoding="windows-1250"?><a><r><f mimeCode="x">${'A'.repeat(9 << 20)}</f><n>Černý</n></r></a>`;
    expect(await values(iconv.encode(text, 'windows-1250'), ['n'])).toEqual([['Černý']]);
  });

  test('may have no records', async () => expect((await xml('<a><id>1</id></a>', ['n'], 'a.entry')).all).toEqual([]));

  test.each([
    ['an entity', '<!DOCTYPE a [<!ENTITY x SYSTEM "file:///none">]><a><r><n>&x;</n></r></a>', /never expanded/],
    ['an entity from elsewhere', '<!DOCTYPE a SYSTEM "none.dtd"><a><r><n>&x;</n></r></a>', /undefined entity/],
    ['a missing end', '<a><r><n>1</n></r>', /cut short/],
    ['a second document', '<a><r><n>1</n></r></a><a/>', /not valid XML/],
    ['another root', '<b><r><n>1</n></r></b>', /it has b\. Correct xml_options.records_path/],
    ['a missing element', '<a><r><m>1</m></r></a>', /"n" .*is missing.*default: null/],
    ['deep nesting', `<a>${'<r>'.repeat(70)}`, /64 levels/],
    ['a record past the limit', `<a><r>${`<n>${'x'.repeat(1 << 20)}</n>`.repeat(9)}</r></a>`, /longer than 8 MB/],
  ])('is refused for %s', (_, text, cause) => expect(xml(text, ['n'])).rejects.toThrow(cause));

  test('gives back any text', () =>
    fc.assert(
      fc.asyncProperty(
        fc.array(fc.tuple(word, fc.array(word, { minLength: 1, maxLength: 3 })), { minLength: 1, maxLength: 4 }),
        async (records) => {
          const body = records.map(
            ([id, items]) =>
              `<r __proto__="x" id="${escaped(id)}">${items.map((item) => `<l><v>${escaped(item)}</v></l>`).join('\n')}</r>`,
          );
          expect(await values(`<a>${body.join('')}</a>`, ['@id', 'l[].v'])).toEqual(
            records.flatMap(([id, items]) => items.map((item) => [id, item])),
          );
        },
      ),
      seeded,
    ));
});

describe('a web page', () => {
  const html = (text) => read(text, { format: 'html' });

  test('is read as it shows, among its titles, layout and pages', async () => {
    const head = '<thead><tr><th>id<th>name<th colspan=2>amount</thead>';
    const page = `<html><meta charset=windows-1250><style>td{}</style><table><tr><td>
      <table><tr><td colspan=4><h1>Statement</table>
      <table>${head}<tr><td rowspan=2>007<td>Černý&nbsp;&amp;<br>Co<script>"<td>"</script><td colspan=2><span style="display: none">9</span>1,50
      <tr><td><table><tr><td>B<tr><td>Ltd</table><td colspan=2>2,50</table>
      <table>${head}<tr><td>="008"<td>C<td>3,00<td><tr><td>009<td>4,00<tfoot><tr><td colspan=2>Total<td colspan=2>7,00</table></table>`;
    const { columns, rows, malformed } = await html(iconv.encode(page, 'windows-1250'));
    expect(columns).toEqual(['id', 'name', 'amount']);
    expect(rows).toEqual([
      ['007', 'Černý\u00a0& Co', '1,50'],
      ['007', 'B Ltd', '2,50'],
      ['008', 'C', '3,00'],
    ]);
    expect(malformed.map(([, reason]) => reason)).toEqual([
      'has 2 cells, but the table has 3',
      'is a totals row, not a record',
    ]);
  });

  test.each([
    ['<table><tr><th>id<tr><td>1', /cut short/],
    ['<html><frameset></frameset>', /without a table/],
    ['<b>'.repeat(3000), /open tags/],
  ])('is refused for a page that is not whole, or has no table (%#)', (text, cause) =>
    expect(html(text)).rejects.toThrow(cause),
  );

  test('gives back any text', () =>
    fc.assert(
      fc.asyncProperty(fc.array(word, { minLength: 1, maxLength: 5 }), async (names) => {
        const body = names.map((name, at) => `<tr><td>${at}</td><td>${escaped(name)}</td></tr>`);
        expect((await html(`<table><tr><th>id</th><th>name</th></tr>${body.join('')}</table>`)).rows).toEqual(
          names.map((name, at) => [`${at}`, name]),
        );
      }),
      seeded,
    ));
});

describe('an OpenDocument spreadsheet', () => {
  const cell = (text, attributes = '') => `<table:table-cell ${attributes}><text:p>${text}</text:p></table:table-cell>`;
  const typed = (type, name, value, shown = 'x') =>
    cell(shown, `office:value-type="${type}" office:${name}="${value}"`);
  const row = (cells, times = 1) =>
    `<table:table-row table:number-rows-repeated="${times}">${cells}<table:table-cell table:number-columns-repeated="16000"/></table:table-row>`;
  const sheet = (name, rows, style = '') =>
    `<table:table table:name="${name}" table:style-name="${style}">${rows}${row('', 1_048_000)}</table:table>`;
  const hidden = '<style:style style:name="h"><style:table-properties table:display="false"/></style:style>';
  const ods = async (body, manifest = '<m/>') =>
    read(await zipOf({ mimetype: '', 'META-INF/manifest.xml': manifest, 'content.xml': `<d>${hidden}${body}</d>` }), {
      format: 'ods',
      required: ['id', 'v'],
    });
  const head = row(cell('id') + cell('v'));

  test('gives the stored values of the visible sheet', async () => {
    const cells = [
      typed('currency', 'value', '1234.567', '1 234,57 €'),
      typed('date', 'date-value', '2025-01-15T10:30:00'),
      typed('time', 'time-value', 'PT9H05M00S'),
      typed('float', 'value', '42', '00042'),
      cell(
        'a<text:s text:c="2"/><text:span>b</text:span></text:p><office:annotation><text:p>no</text:p></office:annotation><text:p>c',
      ),
      cell('#DIV/0!', 'table:formula="of:=1/0"'),
    ];
    const body = cells.map((one, at) => row(cell(at) + one, at === 0 ? 2 : 1)).join('');
    const { rows, malformed, sourceLines } = await ods(
      sheet('Old', head + body, 'h') + sheet('New', row('', 2) + head + body),
    );
    expect(rows.map(([, value]) => value)).toEqual([
      '1234.567',
      '1234.567',
      '2025-01-15 10:30:00',
      '09:05:00',
      '00042',
      'a  b\nc',
    ]);
    expect([malformed[0][1], sourceLines.at(-1)]).toEqual(['"v" holds the error #DIV/0!', 10]);
  });

  test('is refused with a password, or when it repeats a row past the limit', async () => {
    await expect(ods('', '<m><encryption-data/></m>')).rejects.toThrow('password');
    await expect(ods(sheet('A', head + row(cell(1) + cell(2), 2e9)))).rejects.toThrow('repeats rows');
  });
});

test('an Excel 2003 XML workbook gives its stored values', async () => {
  const cell = (type, text, attributes = '') =>
    `<Cell ${attributes}><Data ss:Type="${type}">${text}</Data><Comment><Data>no</Data></Comment></Cell>`;
  const table = `<Table><Row>${['id', 'day', 'note', 'amount'].map((name) => cell('String', name)).join('')}</Row>
    <Row ss:Index="4">${cell('Number', 42, 'ss:StyleID="z" ss:MergeDown="1"')}${cell('DateTime', '2025-01-15T00:00:00.000', 'ss:MergeAcross="1"')}${cell('Number', '0.30000000000000004')}</Row>
    <Row>${cell('DateTime', '2025-01-16T10:00:00.000', 'ss:Index="2"')}${cell('Number', '1E-2', 'ss:Index="4"')}</Row></Table>`;
  const text = `<Workbook><Style ss:ID="z"><NumberFormat ss:Format="00000"/></Style><Worksheet ss:Name="A">${table}</Worksheet>
    <Worksheet ss:Name="B">${table}<WorksheetOptions><Visible>SheetHidden</Visible></WorksheetOptions></Worksheet></Workbook>`;
  const { rows, sourceLines } = await read(text, { format: 'spreadsheetml' });
  expect([rows, sourceLines]).toEqual([
    [
      ['00042', '2025-01-15', null, '0.3'],
      ['00042', '2025-01-16 10:00:00', null, '0.01'],
    ],
    [4, 5],
  ]);
});

test("a workbook's number of more than 15 digits is no id", async () => {
  const book = await workbook({
    A: [
      ['id', 'amount'],
      [4000123456789010, 1],
      ['4000123456789010', 2e15],
    ],
  });
  const { rows, malformed } = await read(book, { format: 'xlsx', roles: { ids: ['id'] } });
  expect([rows, malformed[0][1]]).toEqual([
    [['4000123456789010', '2000000000000000']],
    expect.stringContaining('an id that a spreadsheet rounded'),
  ]);
});

test('a workbook of another kind is named, with what to do', async () => {
  await expect(read(await workbook({ A: [['id']] }))).rejects.toThrow('Set format: xlsx');
  await expect(read(await zipOf({ 'xl/workbook.bin': '' }), { format: 'xlsx' })).rejects.toThrow(
    /\.xlsb .* Save it as \.xlsx or CSV/,
  );
  await expect(read('<html><table></table>', { format: 'xlsx' })).rejects.toThrow('Set format: html');
  await expect(read('id\tamount\n', { format: 'xlsx' })).rejects.toThrow('set format: csv');
});

describe('fixed width', () => {
  const columns = [
    { name: 'id', start: 1, width: 4 },
    { name: 'name', start: 5, width: 8 },
    { name: 'amount', start: 14, width: 7 },
  ];
  const fixed = (text, rest = {}) => read(text, { format: 'fixed_width', fixed_width_options: { columns }, ...rest });
  const line = (id, name, amount) => id + name + ' '.repeat(9 - [...name].length) + amount.padStart(7);
  const good = [line('0001', 'Søn, AS', '10.00'), line('0002', '🙂', '2.50'), line('0003', '', '-1.00')];

  test('counts characters, and passes over headings, rules and totals', async () => {
    const text = lines(
      'Statement for January',
      line('id  ', 'name', 'amount'),
      '-'.repeat(20),
      ...good,
      `\f${line('Total', '', '').slice(0, 13)}  11.50`,
      '\x1a',
    );
    const { rows, malformed } = await fixed(iconv.encode(text.replaceAll('\n', '\r\n'), 'utf-16le', { addBOM: true }));
    expect(rows).toEqual([
      ['0001', 'Søn, AS', '10.00'],
      ['0002', '🙂', '2.50'],
      ['0003', null, '-1.00'],
    ]);
    expect(malformed.filter(([, reason]) => !reason.endsWith('not a record'))).toEqual([]);
  });

  test.each([
    ['cut short', '0004Birch      12.5'],
    ['padded by bytes', '0004Åsa Ö     12.50'],
    ['pushed to the right', '0004Birch and Co  12.50'],
    ['too large for its column', '0004Birch   12345.50'],
  ])('quarantines a line that is %s', async (_, bad) => {
    const { rows, malformed } = await fixed(lines(...good, bad));
    expect([rows.length, malformed.map(([, reason]) => reason.endsWith('not a record'))]).toEqual([3, [false]]);
  });

  test('refuses records without line ends', () => expect(fixed(good.join(''))).rejects.toThrow('several records'));

  test('gives back any record, wherever a piece ends', () =>
    fc.assert(
      fc.asyncProperty(
        fc.array(
          word.filter((name) => [...name].length < 9),
          { minLength: 1, maxLength: 4 },
        ),
        fc.constantFrom('\n', '\r\n', '\r'),
        async (names, end) => {
          const rows = Array.from({ length: 3500 }, (_, at) => [`${1000 + at}`, names[at % names.length], `${at}.50`]);
          const result = await fixed(rows.map((row) => line(...row)).join(end));
          expect([String(result.rows), result.sourceLines.at(-1)]).toEqual([String(rows), 3500]);
        },
      ),
      { seed: 7, numRuns: 8 },
    ));
});
