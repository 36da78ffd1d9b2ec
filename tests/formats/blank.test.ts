import { gunzipSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { envelope, event } from '../support/events.js';
import { blank, blanked, partsOf, scrub } from './blanking.js';
import { parquet } from './parquet-file.js';
import { lines, read } from './read.js';
import { workbook, zipOf } from './workbook.js';

const TABLE = { required: ['id', 'name', 'city', 'amount'], roles: { amounts: ['amount'], keys: ['id'] } };
const HEADER = 'id,name,city,amount';
const ANNA = { 1: ['name', 'city'] };
const text = async (bytes) => (await bytes).toString();

describe('CSV', () => {
  test('only the named cells change, whoever else has their text', async () => {
    const file = (anna) => lines(HEADER, `1,${anna},10.00`, '2,Bo Ek,Berlin,20.00', '3,Anna Berg,Rome,5.00');
    expect(await text(blanked(file('"Anna Berg",Berlin'), TABLE, ANNA))).toBe(file('"",'));
  });

  test('titles, bad rows and totals lose whole words, and keep what could be an amount', async () => {
    const file = (name, city, zip) =>
      lines(
        `Statement for ${name.toUpperCase()} (Berliner Bank)`,
        'id,name,city,zip,amount',
        `1,${name},${city},${zip},10115`,
        '2,Bo Ek,Berlin,10115,20.00',
        `3,${name},${city},extra,field,10115`,
        '4,Cy Oz,Rome,100,1.00',
      );
    const cells = { 1: ['name', 'city', 'zip'] };
    expect(await text(blanked(file('Anna Berg', 'Berlin', '10115'), TABLE, cells))).toBe(file('', '', ''));
  });

  test('a line that is only a name is masked, so that it stays a row', async () => {
    const file = (name, note) => lines(HEADER, `1,${name},Oslo,10.00`, '2,Bo Ek,Rome,20.00', note, '3,Cy,Rome,1.00');
    expect(await text(blanked(file('Anna Berg', 'Anna Berg'), TABLE, { 1: ['name'] }))).toBe(file('', 'xxx'));
  });

  test('a value with line breaks leaves the later records on their lines', async () => {
    const file = `${HEADER}\r\n1,"Anna ""A""\r\nBerg",Oslo,10.00\r\n2,Bo,Rome,20.00\r\n`;
    expect(await text(blanked(file, TABLE, ANNA))).toBe(`${HEADER}\r\n1,"",,10.00\r\n\r\n2,Bo,Rome,20.00\r\n`);
  });

  test.each(['"Anna Berg', '"Anna "A" Berg"', 'Berg, Anna'])('a bad record with %s stays bad', async (name) => {
    const file = lines(HEADER, `1,${name},Oslo,10.00`, '2,Bo,Rome,20.00', '3,Cy,Rome,5.00');
    expect(await text(blanked(file, TABLE, { 1: ['name'] }, ['Berg, Anna']))).not.toMatch(/Anna|Berg/);
  });

  test('a repeated header may move the columns, and keeps a name that is also a value', async () => {
    const file = (sex) => lines('id\tM\tamount', '1\tM\t1', 'M\tid\tamount', `${sex}\t2\t1`);
    const options = { format: 'tsv', required: ['id', 'M', 'amount'] };
    expect(await text(blanked(file('M'), options, { 2: ['M'] }))).toBe(file(''));
  });

  test.each([
    ['utf-8', true],
    ['utf-16le', true],
    ['utf-16be', false],
    ['utf-32le', true],
    ['windows-1252', false],
  ])('%s keeps every other byte', async (encoding, addBOM) => {
    const file = (anna) =>
      iconv.encode(`id;name;city;amount\r\n2;Jörg;Köln;2,00\n1;${anna};1,00\r\n3;René;Köln;3,00`, encoding, { addBOM });
    expect(await blanked(file('Åsa André;Köln'), TABLE, { 2: ['name', 'city'] })).toEqual(file(';'));
  });

  test('mixed encodings and the rarer codes of Shift_JIS are kept as they are', async () => {
    const mixed = (name) => Buffer.from(`${HEADER}\n1,J\xc3\xb6rg,K\xf6ln,1\n2,${name},Malm\xc3\xb6,2\n`, 'latin1');
    expect(await blanked(mixed('Ren\xe9'), TABLE, { 2: ['name'] })).toEqual(mixed(''));
    const japanese = (name) => Buffer.from(`${HEADER}\n1,\xee\xe0,a,\\100\n2,${name},b,\\200\n`, 'latin1');
    const options = { ...TABLE, csv_options: { encoding: 'shift_jis' } };
    expect(await blanked(japanese('\x8e\x52\x93\x63'), options, { 2: ['name'] })).toEqual(japanese(''));
  });

  test('a file of many pieces is edited in each of them', async () => {
    const rows = (name) => Array.from({ length: 9000 }, (_, at) => `${at},${at % 3 ? 'Jörg 😀' : name},Köln,1.00`);
    const cells = Object.fromEntries(Array.from({ length: 3000 }, (_, at) => [3 * at + 1, ['name']]));
    expect(await text(blank(lines(HEADER, ...rows('Åsa')), TABLE, cells))).toBe(lines(HEADER, ...rows('')));
  });

  test('a value may be very long, and there may be thousands', async () => {
    const memo = Array.from({ length: 8000 }, (_, at) => `word${at}`).join(' ');
    const others = Array.from({ length: 3000 }, (_, at) => `p${at}@example.org`);
    const file = (name, mail) => lines(HEADER, `1,${name},Oslo,1.00`, '2,Bo,Rome,2.00', `3,${name},${mail},x,5.00`);
    const bytes = blanked(file(memo, others[2999]), TABLE, { 1: ['name'] }, others);
    expect((await text(bytes)).replaceAll(' ', '')).toBe(file('', ''));
  });

  test('gzip stays gzip', async () => {
    const bytes = await blanked(gzipSync(lines(HEADER, '1,Anna,Oslo,1.00')), TABLE, ANNA);
    expect(gunzipSync(bytes).toString()).toBe(lines(HEADER, '1,,,1.00'));
  });
});

test('a zip archive keeps its other files, without the values', async () => {
  const archive = await zipOf({ 'a.csv': lines(HEADER, '1,Anna,Oslo,1.00'), 'readme.txt': 'Ask Anna.' });
  expect(await partsOf(await blanked(archive, TABLE, ANNA))).toEqual({
    'a.csv': lines(HEADER, '1,,,1.00'),
    'readme.txt': 'Ask .',
  });
});

test('fixed-width text keeps its widths', async () => {
  const columns = [
    { name: 'id', start: 1, width: 3 },
    { name: 'name', start: 4, width: 9 },
    { name: 'amount', start: 13, width: 6 },
  ];
  const file = (name, cell) =>
    `For ${name}.\r\nid name     amount\r\n001${cell} 10.00 ${name}\r\n\f002Åsa Berg  20.00 x       \r\n003Bo         5.00 y       `;
  const options = { format: 'fixed_width', fixed_width_options: { columns }, required: ['id', 'name'] };
  expect(await text(blanked(file('Åsa Berg', 'A\u030asa Berg '), options, { 1: ['name'] }))).toBe(
    file(' '.repeat(8), ' '.repeat(9)),
  );
});

describe('JSON', () => {
  test('a header value goes from all of its rows, an object goes whole, and the wrapper loses the values', async () => {
    const file = (by, name, home, sex) =>
      `{"by": "${by}", "items": [\n{"id": 1, "who": {"name": ${name}, "sex": ${sex}}, "home": ${home},\n"lines": [{"n": 1}, {"n": 1.10}]},
      {"id": 2, "who": {"name": "\\u00c5sa", "sex": 1}, "home": {"city": "Oslo"}, "lines": []}], "count": 1}`;
    const options = { format: 'json', json_options: { records_path: 'items' }, required: ['who.name', 'lines[].n'] };
    const named = ['who.name', 'who.sex', 'home'];
    const old = file('\\u00c5sa of Oslo', '"\\u00c5sa"', '{\n"city": "Oslo"}', '1');
    expect(await text(blanked(old, options, { 1: named, 2: named }))).toBe(file(' of ', 'null', 'null\n', 'null'));
    expect(await blank(old, options, { 1: named })).toBe(false);
  });

  test('a bad line loses the values, and stays bad', async () => {
    const file = (name, cell) => lines(`{"id":1,"name":"${name}"`, '', '{}', `{"id":2,"name":${cell}},`, `["${name}"]`);
    const options = { format: 'jsonl', required: ['id', 'name'] };
    expect(await text(blanked(file('A\\nB\\"C', '"A\\nB\\"C"'), options, { 2: ['name'] }))).toBe(file('', 'null'));
  });
});

describe('XML', () => {
  const options = (...required) => ({ format: 'xml', xml_options: { records_path: 'a.r' }, required });

  test('text, CDATA and attributes go, in records and around them', async () => {
    const file = (name, cdata, city, note) =>
      iconv.encode(
        `<?xml version="1.0" encoding="windows-1252"?><a by='${name}'><!-- ${note} --><h>For <![CDATA[<${city}>]]></h>
        <r id="1" city="${city}"><name>${name}${cdata}</name></r><r id="2" city="Köln"><name>Bo</name></r></a>`,
        'windows-1252',
      );
    const old = file('Ren&#233; &amp; Co', '<![CDATA[ <AB>]]>', 'Köln', 'Köln');
    const bytes = await blanked(old, options('@id', 'name'), { 1: ['name', '@city'] }, ['René & Co']);
    expect(bytes).toEqual(file('', '', '', 'xxx'));
  });

  test("a person's record loses its attachment, and another record keeps its own to the letter", async () => {
    const code = `${'A'.repeat(40)}+M/${'B'.repeat(40)}`;
    const record = (id, sex, pdf) => `<r><id>${id}</id><sex>${sex}</sex><f mimeCode="pdf">${pdf}</f></r>`;
    const file = (sex, pdf) => `<a>${record(1, sex, pdf)}${record(2, 'M', code)}</a>`;
    expect(await text(blanked(file('M', code), options('id', 'sex'), { 1: ['sex'] }))).toBe(file('', ''));
  });

  test('elements that a cell holds as JSON go whole, and an element above the records goes from all', async () => {
    const file = (owner, home, phones) =>
      `<a><owner>${owner}</owner><r><id>1</id>${home}${phones}</r><r><id>2</id><home><c>Oslo</c></home></r></a>`;
    const old = file('Anna', '<home k="1">\n<x/><c><d>Oslo</d></c></home>', '<p>1</p><q>z</q><p t="m">2</p>');
    const cells = { 1: ['../owner', 'home', 'p'], 2: ['../owner'] };
    expect(await text(blanked(old, options('id', '../owner'), cells))).toBe(file('', '<home/>\n', '<p/><q>z</q>'));
  });
});

test('a web page loses the text of a cell, and the values in its title, links and hidden text', async () => {
  const page = (title, link, cell) =>
    `<html><title>For ${title}</title><table><tr><th>id<th>name<th>city<th>amount
    <tr><td>1<td rowspan=2><a href="mailto:${link}">${cell[0]}<b>${cell[1]}</b></a><span hidden>${title}</span><td>Oslo<td>1.00
    <tr><td>2<td>Oslo<td>2.00<tr><td>3<td>&Aring;sa Berg<td>Oslo<td>4.00</table><p>${cell[0]}<i>${cell[1]}</i>`;
  const old = page('&Aring;sa&nbsp;Berg', 'asa%40x.se', ['&Aring;sa B', 'erg']);
  const bytes = blanked(old, { ...TABLE, format: 'html' }, { 1: ['name'], 2: ['name'] }, ['asa@x.se']);
  expect(await text(bytes)).toBe(page('', 'xxx', ['', '']));
});

describe('a workbook', () => {
  const head = ['id', 'name', 'city', 'amount'];
  const born = { value: 31108, format: 14 };
  const XLSX = { ...TABLE, format: 'xlsx' };

  test('xlsx: runs, dates, formulas, other sheets, comments, pivot caches and unused strings lose the values', async () => {
    const runs = '<r><t>Anna B</t></r><r><rPr><b/></rPr><t>erg</t></r>';
    const parts = await partsOf(
      await workbook({
        Other: [
          ['Anna Berg owes', 10115, born, { type: 'str', formula: 'SUM(M:M)&amp;"Anna Berg"', value: 'Anna Berg' }],
        ],
        Data: [
          [...head, 'born', 'zip', 'sex'],
          [1, { type: 'inlineStr', xml: `<is>${runs}</is>` }, 'Oslo', 10, born, 10115, 'M'],
          [2, 'Bo', { type: 'str', formula: 'X1', value: 'Rome' }, 10115, born, 10115, 'M'],
          [3, 'Cy', 'Pisa', 5, born, 1, 'F'],
          [4, 'Di', 'Pisa', 5, born, 1, 'F'],
        ],
      }),
    );
    const old = await zipOf({
      ...parts,
      'xl/sharedStrings.xml': parts['xl/sharedStrings.xml'].replace('</sst>', `<si>${runs}</si></sst>`),
      'xl/comments1.xml': `<comments><author>Anna Berg</author><comment ref="M1"><text>${runs}</text></comment></comments>`,
      'xl/pivotCache/a.xml': '<r><s v="Anna Berg"/><s v="M"/><d v="1985-03-02T00:00:00"/><n v="10115"/></r>',
      'docProps/thumbnail.jpeg': 'pixels',
    });
    const after = await partsOf(await blanked(old, XLSX, { 1: ['name', 'born', 'zip', 'sex'], 2: ['city'] }));
    expect(Object.values(after).join()).not.toMatch(/Anna|erg<|Rome|1985|pixels/);
    expect(after['xl/worksheets/0.xml']).toMatch(/> owes<.*<v>10115<.*SUM\(M:M\)/);
    expect(after['xl/worksheets/0.xml']).not.toContain('31108');
    expect(after['xl/pivotCache/a.xml']).toBe(
      '<r><s v="xxx"/><s v="xxx"/><d v="1900-01-01T00:00:00"/><n v="10115"/></r>',
    );
  });

  test('xlsx: a shared string stays for another record, and a merged cell goes from all of its rows', async () => {
    const parts = await partsOf(
      await workbook(
        { A: [head, [1, 'Anna', 'Oslo', 1], [2, null, 'Pisa', 2], [3, 'Bo', 'same', 4]] },
        { merged: ['B2:B3'] },
      ),
    );
    const sheet = parts['xl/worksheets/0.xml'].replace('<v>8</v>', '<v>5</v>');
    const old = await zipOf({ ...parts, 'xl/worksheets/0.xml': sheet });
    const bytes = await blanked(old, XLSX, { ...ANNA, 2: ['name'] });
    expect((await read(bytes, XLSX)).rows[2]).toEqual(['3', 'Bo', 'Oslo', '4']);
    expect((await partsOf(bytes))['xl/sharedStrings.xml']).not.toContain('Anna');
    expect(await blank(old, XLSX, ANNA)).toBe(false);
  });

  test('xlsx: a part that cannot be edited must not have a value', async () => {
    const parts = await partsOf(await workbook({ A: [head, [1, 'Anna', 'Oslo', 1]] }));
    const withMacro = (name) => zipOf({ ...parts, 'xl/vbaProject.bin': Buffer.from(`\0${name}\0`, 'utf16le') });
    expect(await blank(await withMacro('Anna'), XLSX, ANNA)).toBe(false);
    await blanked(await withMacro('Otto'), XLSX, ANNA);
  });

  test('ods: rows and cells that are stored once are parted', async () => {
    const cell = (content, more = '') => `<t:table-cell ${more}><x:p>${content}</x:p></t:table-cell>`;
    const row = (cells, times = 1) => `<t:table-row t:number-rows-repeated="${times}">${cells}</t:table-row>`;
    const date = cell('2.3.85', 'office:value-type="date" office:date-value="1985-03-02"');
    const rows = [
      row(['id', 'name', 'city', 'amount', 'born'].map((name) => cell(name)).join('')),
      row(cell(1) + cell('Paris', 't:number-columns-repeated="2"') + cell('1.00') + cell(''), 3),
      row(cell(2) + cell('Anna<x:s/><x:span>Berg</x:span>') + cell('Oslo') + cell('2.00') + date),
      row('<t:table-cell t:number-columns-repeated="16000"/>', 1_048_000),
    ];
    const old = await zipOf({
      mimetype: '',
      'META-INF/manifest.xml': '<m/>',
      'content.xml': `<d><t:table t:name="Anna Berg">${row(cell('Anna<x:s/>Berg') + date)}</t:table><t:table t:name="B">${rows.join('')}</t:table></d>`,
    });
    const bytes = await blanked(old, { ...TABLE, format: 'ods' }, { 2: ['name'], 4: ['name', 'born'] });
    expect((await partsOf(bytes))['content.xml']).not.toMatch(/Anna|Berg|85/);
  });

  test('XML Spreadsheet 2003: a cell loses its data, its formula and what its comment says', async () => {
    const cell = (value, type = 'String') => `<Cell><Data ss:Type="${type}">${value}</Data></Cell>`;
    const book = (anna, name) =>
      `<Workbook><Worksheet ss:Name="A"><Table><Row>${cell(`For ${name}`)}</Row><Row ss:Index="3">${head.map((each) => cell(each)).join('')}</Row>
      <Row>${cell(1, 'Number')}${anna}<Cell ss:Index="4"><Data ss:Type="Number">1</Data><Comment><Data>Ask ${name}</Data></Comment></Cell></Row>
      <Row>${cell(2, 'Number')}${cell('Anna')}${cell('Oslo')}${cell(2, 'Number')}</Row></Table></Worksheet></Workbook>`;
    const old = book('<Cell ss:Formula="=R1C1"><Data ss:Type="String"><B>An</B>na</Data></Cell>', 'Anna');
    expect(await text(blanked(old, { ...TABLE, format: 'spreadsheetml' }, ANNA))).toBe(book('<Cell></Cell>', ''));
  });
});

test('Parquet keeps its types, and loses the values from structs, lists, statistics and notes', async () => {
  const old = await parquet(
    `from (values
      (null, null, null, null, null),
      (1, 'Anna', {born: date '1985-03-02', tags: ['secret'], paid: 1.50}, [{payee: 'Bo', n: 1}, {payee: 'Zelda', n: 2}], 'hidden'::blob),
      (2, 'Bo', null, [], null),
      (3, 'Cy', {born: date '1985-03-02', tags: [], paid: 2.50}, [{payee: 'Cy', n: 3}], null)
    ) as t(id, name, who, lines, photo)`,
    `(compression uncompressed, kv_metadata {note: 'by Anna, kept'})`,
  );
  const options = { format: 'parquet', required: ['id', 'who.born', 'lines[].payee'] };
  const named = ['name', 'who.born', 'who.tags', 'photo'];
  const bytes = await blanked(old, options, { 1: named, 2: [...named, 'lines[].payee'] });
  expect(bytes.toString('latin1')).not.toMatch(/Anna|Zelda|secret|hidden/);
  expect(bytes.toString('latin1')).toContain('by , kept');
});

test('change events lose the named fields from both images, and the older values from other lines', async () => {
  const update = (before, after) => ({ ...envelope('u', 2, after), before });
  const file = ([old, now], [oldText, nowText]) =>
    lines(
      event('c', 1, { id: 9, by: oldText }, { table: 'other' }),
      `{"mail":"${nowText}"}\t${JSON.stringify({ schema: {}, payload: update({ id: 1, mail: old }, { id: 1, mail: now }) })}`,
      `{"mail":"${nowText}"}\tnull`,
      JSON.stringify(update({ id: 2, mail: 'new@x.se' }, { id: 2, mail: 'new@x.se' })),
      `{"after":{"mail":"${oldText}"`,
      event('d', 3, { id: 1, mail: now }),
    );
  const mails = ['old@x.se', 'new@x.se'];
  const options = { format: 'debezium', table: 'rows', required: ['id', 'mail'] };
  const bytes = blanked(file(mails, mails), options, { 1: ['mail'], 4: ['mail'] });
  expect(await text(bytes)).toBe(file([null, null], ['', '']));
});

describe('any cells of any table', () => {
  const markup = (value) => value.replace(/[<>&"\n]/g, (mark) => `&#${mark.charCodeAt(0)};`);
  const names = ['id', 'a', 'b', 'amount'];
  const objects = (rows) => rows.map((row) => Object.fromEntries(row.map((cell, at) => [names[at], cell])));
  const table = (rows, [rowTag, open, close]) =>
    [names, ...rows]
      .map((row) => `<${rowTag}>${row.map((cell) => open + markup(cell) + close).join('')}</${rowTag}>`)
      .join('\n');
  const writers = {
    csv: (rows) => lines(names, ...rows.map((row) => row.map((cell) => `"${cell.replaceAll('"', '""')}"`))),
    json: (rows) => JSON.stringify(objects(rows), null, 1),
    jsonl: (rows) => lines(...objects(rows).map((row) => JSON.stringify(row))),
    debezium: (rows) => lines(...objects(rows).map((row, at) => event('c', at, row))),
    xml: (rows) =>
      `<d>${rows.map(([id, a, b]) => `<r><id>${id}</id><a>${markup(a)}</a><b>${markup(b)}</b></r>`).join('\n')}</d>`,
    html: (rows) => `<table>${table(rows, ['tr', '<td>', '</td>'])}</table>`,
    spreadsheetml: (rows) => `<Worksheet>${table(rows, ['Row', '<Cell><Data>', '</Data></Cell>'])}</Worksheet>`,
    ods: (rows) =>
      zipOf({
        'META-INF/manifest.xml': '<m/>',
        'content.xml': `<table>${table(rows, ['table-row', '<table-cell><p>', '</p></table-cell>'])}</table>`,
      }),
    xlsx: (rows) => workbook({ A: [names, ...rows] }),
    parquet: (rows) => parquet(`from (values ${rows.map((row) => `('${row.join("', '")}')`)}) as t(${names})`),
  };
  const unit = fc.constantFrom('M', '1', 'Å', '🙂', ' ', '"', ',', '\n', '<', '&', '\\', 'row', 'a');
  const value = fc.string({ unit, maxLength: 3 });
  const records = fc.array(fc.tuple(value, value, fc.subarray(['a', 'b'])), { minLength: 1, maxLength: 5 });

  test.each(Object.keys(writers))('%s', async (format) => {
    const options = { format, required: ['id', 'a', 'b'], xml_options: { records_path: 'd.r' } };
    const property = fc.asyncProperty(records, async (all) => {
      const rows = all.map(([a, b], at) => [`K${at}`, a, b, `${7 ** at}.50`]);
      const cells = Object.fromEntries(all.map(([, , named], at) => [at + 1, named]));
      await blanked(await writers[format](rows), { ...options, csv_options: { totals_row: 'none' } }, cells);
    });
    await fc.assert(property, { seed: 7, numRuns: 8 });
  });
});

describe('a file that no reader accepts', () => {
  test('loses the values however they are escaped, and nothing else', async () => {
    const file = (...names) => `"${names[0]}",100\n{"a":"x\\n${names[1]}"<p>${names[2]}</p> Åsa "A" Bergström 100`;
    const old = file('Åsa ""A"" Berg', '\\u00c5sa \\"A\\" Berg', '&Aring;sa &quot;A&quot; Berg');
    expect(await text(scrub(old, ['Åsa "A" Berg', '100']))).toBe(file('', '', ''));
    expect(await scrub(old, ['Otto', '100'])).toBe('absent');
  });

  test('is searched in a code page that nobody has named', async () => {
    const file = (name) => iconv.encode(`id,name\n1,${name}\n2,Борис Орлов\n`, 'windows-1251');
    expect(await scrub(file('Анна Берг'), ['Анна Берг'])).toEqual(file(''));
  });

  test('loses a value that lies across two pieces', async () => {
    const file = (name) => `${'x '.repeat(32_765)}${name},${'y '.repeat(70_000)}${name}`;
    expect(await text(scrub(file('Anna Berg'), ['Anna Berg']))).toBe(file(''));
  });

  test('is searched inside archives, workbooks and Parquet', async () => {
    const old = await zipOf({ 'a.csv.gz': gzipSync('Bo'), 'b.txt': 'to Anna' });
    expect((await partsOf(await scrub(old, ['Anna'])))['b.txt']).toBe('to ');
    expect(await scrub(old, ['Otto'])).toBe('absent');
    const book = await scrub(
      await workbook({
        A: [
          ['a', 'b', 'c'],
          ['to Anna', 1, { value: 31108, format: 14 }],
        ],
      }),
      ['Anna', '1985-03-02'],
    );
    expect((await read(book, { format: 'xlsx' })).rows).toEqual([['to ', '1', null]]);
    const table = await parquet(`select 'to Anna' as a, [{n: 'Anna', x: 1.50}] as b, date '1985-03-02' as c, 7 as d`);
    expect((await read(await scrub(table, ['Anna', '1985-03-02', '7']), { format: 'parquet' })).rows).toEqual([
      ['to ', '[{"n":"","x":1.5}]', null, '7'],
    ]);
  });

  test('keeps every digit of a nested amount', async () => {
    const table = await parquet(`select [{n: 'Anna', x: 12345678901234567890.11}] as a`);
    const { rows } = await read(await scrub(table, ['Anna']), { format: 'parquet', required: ['a[].n', 'a[].x'] });
    expect(rows).toEqual([['', '12345678901234567890.11']]);
  });

  test.each([
    ['a PDF', Buffer.from('%PDF-1.4')],
    ['damaged gzip', gzipSync('Anna').subarray(0, 12)],
    ['Parquet that is cut short', Buffer.from('PAR1\x15Anna')],
    ['unknown bytes', Buffer.from(Array.from({ length: 256 }, (_, at) => at))],
  ])('is unreadable as %s', async (_, bytes) => {
    expect(await scrub(bytes, ['Anna'])).toBe('unreadable');
  });
});

describe('nothing is written when', () => {
  test('a row would vanish', async () => {
    expect(await blank(lines('name,city', 'Anna,Oslo', 'Bo,Rome'), { required: ['name'] }, ANNA)).toBe(false);
  });

  test('a record would pass for a total', async () => {
    const file = lines('name,city,amount', 'Bo,Rome,10.00', 'Cy,Pisa,20.00', 'Anna,Oslo,30.00');
    const options = { required: ['name', 'city', 'amount'], roles: { amounts: ['amount'] } };
    expect(await blank(file, options, { 3: ['name', 'city'] })).toBe(false);
  });

  test('the other cells would be read in another encoding', async () => {
    const file = Buffer.from(`${HEADER}\n1,\xa3ukasz,Oslo,1\n2,\xc4\x8d,Rome,2\n`, 'latin1');
    expect(await blank(file, { ...TABLE, csv_options: { encoding: 'windows-1252' } }, ANNA)).toBe(false);
  });

  test('the file is refused, or lacks a named cell', async () => {
    const file = lines(HEADER, '1,Anna,Oslo,1.00');
    expect(await blank(file, { required: ['other'] }, ANNA)).toBe(false);
    expect(await blank(file, TABLE, { 2: ['name'] })).toBe(false);
    expect(await blank(file, TABLE, { 1: ['email'] })).toBe(false);
  });
});
