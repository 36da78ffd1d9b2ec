import { gunzipSync, gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { blank, blanked } from './blanking.js';
import { lines } from './read.js';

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

  test('gzip stays gzip', async () => {
    const bytes = await blanked(gzipSync(lines(HEADER, '1,Anna,Oslo,1.00')), TABLE, ANNA);
    expect(gunzipSync(bytes).toString()).toBe(lines(HEADER, '1,,,1.00'));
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
