import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { lines, read } from './read.js';

const file = (name) => lines('id,name', `1,${name}`);
const nameIn = async (bytes, encoding = undefined) => (await read(bytes, { csv_options: { encoding } })).rows.at(-1)[1];

test.each(['utf-16le', 'utf-16be', 'utf-32le', 'utf-32be'])('%s is known by its mark', async (encoding) => {
  expect(await nameIn(iconv.encode(file('Åsa 🙂'), encoding, { addBOM: true }), 'windows-1250')).toBe('Åsa 🙂');
});

test.each(['utf-16le', 'utf-16be'])('%s is known without a mark', async (encoding) => {
  expect(await nameIn(iconv.encode(file('Asa'), encoding))).toBe('Asa');
});

test.each([
  'Peña – €',
  'Hämäläinen',
  'åäöÅÄÖ',
  'O’Neil “Ltd”',
  'Åsas café\u00a0€',
  'Conceição',
  '12 m³',
  'Þórður',
  '£100 fee',
  'Amount£',
  'Bøe Søndergård Kjærstad',
  'Crèche Noël à côté coût',
  'Niccolò Caffè Città',
  'Tõnu Põld',
  'Sigurður Guðmundsson',
  'Simões nº 3 Müller Núñez',
])('Windows-1252 needs no setting: %s', async (name) =>
  expect(await nameIn(iconv.encode(file(name), 'windows-1252'))).toBe(name),
);

test.each([
  ['windows-1250', 'Wałęsa Łódź'],
  ['windows-1251', 'Иван Петров'],
  ['windows-1253', 'Αθήνα'],
  ['shift_jis', '山田テスト'],
  ['gbk', '北京公司'],
  ['euc-kr', '김철수'],
  ['cp850', 'Hämäläinen'],
  ['macintosh', 'Åsa Malmö'],
])('%s is refused until it is declared', async (encoding, name) => {
  const bytes = iconv.encode(file(name), encoding);
  await expect(nameIn(bytes)).rejects.toThrow(/line 2 .*csv_options\.encoding/);
  expect(await nameIn(bytes, encoding)).toBe(name);
});

test.each([
  ['windows-1250', 'Dvořák a Černý Mělník'],
  ['windows-1250', 'Kovačić Đurđevac'],
  ['windows-1250', 'Győr Műszaki Kovács'],
  ['windows-1250', 'Wałęsa Łódź'],
  ['iso-8859-2', 'Štěpán Žižka Příbram'],
  ['windows-1254', 'Yılmaz Doğan Şirketi'],
  ['windows-1257', 'Kazlauskaitė Žemaičių'],
  ['windows-1257', 'Bērziņš Jānis Ķekava'],
  ['windows-1251', 'Иван Петров оплата счёта'],
  ['shift_jis', '株式会社やまだ 振込手数料 カード'],
])('%s is refused, and suggested: %s', async (encoding, name) => {
  const bytes = iconv.encode(file(name), encoding);
  await expect(nameIn(bytes)).rejects.toThrow(`csv_options.encoding to ${encoding} `);
  expect(await nameIn(bytes, encoding)).toBe(name);
});

test('a file that an earlier release read as Windows-1252 is not refused now', async () => {
  const { rows, warnings } = await read(iconv.encode(file('Dvořák Mělník'), 'windows-1250'), {
    request: { isFromEarlierRelease: true },
  });
  expect([rows.length, warnings]).toEqual([1, [expect.stringContaining('windows-1250')]]);
});

test("Shift_JIS's yen sign is one before an amount, wherever a piece ends", async () => {
  const text = `名前,金額\n${'C:\\2025\\1,\\-1200\n'.repeat(70_000)}`;
  const { rows } = await read(iconv.encode(text, 'shift_jis'), { csv_options: { encoding: 'shift_jis' } });
  expect(new Set(rows.map(String))).toEqual(new Set(['C:\\2025\\1,¥-1200']));
});

test('a declared code page gives way to UTF-8, but declared UTF-8 is held to', async () => {
  expect(await nameIn(file('Åsa'), 'windows-1252')).toBe('Åsa');
  await expect(nameIn(Buffer.from(file('Åsa'), 'latin1'), 'utf-8')).rejects.toThrow('line 2 is not utf-8');
  await expect(nameIn(Buffer.from(file('Åsa'), 'latin1'), 'klingon')).rejects.toThrow('not known');
});

test('a stray byte in UTF-8 spoils no other letter', async () => {
  const bytes = Buffer.concat([Buffer.from('id,name\n1,Åsa Zo'), Buffer.from([0xeb]), Buffer.from('é €\n')]);
  expect(await nameIn(bytes)).toBe('Åsa Zoëé €');
});

test('one byte in the middle of a large file settles its encoding', async () => {
  const plain = '1,A\n'.repeat(30_000);
  const { rows } = await read(iconv.encode(`id,name\n${plain}2,A – B\n${plain}`, 'windows-1252'));
  expect(rows[30_000]).toEqual(['2', 'A – B']);
});

test('characters that straddle two pieces stay whole', async () => {
  const { rows } = await read(`id,name\n${'1,€🙂é\n'.repeat(40_000)}`, { thorough: true });
  expect(new Set(rows.map((row) => row[1]))).toEqual(new Set(['€🙂é']));
});
