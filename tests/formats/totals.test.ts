import { expect, test } from 'vitest';
import { lines, read } from './read.js';

const invoices = ['id;name;date;amount', '1;A;2025-01-01;10.00', '2;B;2025-01-02;20.00'];
const nordic = ['id;name;date;amount', 'F1;A;01.01.2025;1 000,50', 'F2;B;02.01.2025;(20,00)'];
const withCurrency = ['id;date;amount;currency', '1;2025-01-01;10;SEK', '2;2025-01-02;20;SEK'];
const reversed = ['amount;date;name;id', '10;2025-01-01;A;7', '25;2025-01-02;B;9'];
const balances = ['name;amount', 'A;1', 'B;2'];
const customers = ['id;name;balance', '1;A;1', '2;B;2'];
const contacts = ['name;email;balance', 'A;a@example.com;1', 'B;b@example.com;2'];

async function marked(table, foot, csv_options = {}) {
  const { malformed } = await read(lines(...table, ...foot), { csv_options });
  return malformed.map(([, , raw]) => raw);
}

test.each([
  [invoices, ['Total;;;30.00']],
  [invoices, ['TOTAL:;;;31.00']],
  [invoices, [';Grand total;;30.00']],
  [invoices, ['Total for January;2;;30.00']],
  [invoices, [';;;30.00']],
  [invoices, [';;;31.00']],
  [invoices, ['Kokku;;;30.00']],
  [invoices, ['Total;;;']],
  [invoices, [';;Subtotal;30.00', ';;Total;37.50', 'Printed by Anna']],
  [invoices, ['Printed 2025-01-31 by Anna;;;']],
  [nordic, ['Summa;;;980,50']],
  [nordic, [';;;980,50 kr']],
  [withCurrency, ['Total;;30;SEK']],
  [withCurrency, [';;30;SEK']],
  [reversed, ['35;;;Total']],
  [reversed, ['35;;;']],
  [balances, ['Total;3']],
  [balances, [';3']],
])('below %j, %j is no record', async (table, foot) => {
  expect(await marked(table, foot)).toEqual(foot);
});

test.each([
  [invoices, '3;Total;2025-01-03;30.00'],
  [invoices, '3;Total;;30.00'],
  [invoices, '3;;;30.00'],
  [invoices, '9;Total Foods;;30.00'],
  [invoices, 'TOTAL;Total SE;2025-01-03;30.00'],
  [invoices, ';C;2025-01-03;30.00'],
  [nordic, 'F3;;;980,50'],
  [nordic, 'F3;Total;;980,50'],
  [nordic, 'F3;;;'],
  [contacts, 'C;;'],
  [balances, 'Total;7'],
  [balances, 'C;3'],
  [balances, 'Total Foods;3'],
  [customers, '3;Total;3'],
  [contacts, 'Total;;50'],
  [contacts, 'Total;t@example.com;3'],
])('below %j, %j is an ordinary record', async (table, last) => {
  expect(await marked(table, [last])).toEqual([]);
});

test('the sum is that of the whole file', async () => {
  const table = ['name;amount', ...Array.from({ length: 20_000 }, () => 'A;0.10')];
  expect(await marked(table, ['Total;2000.00'])).toEqual(['Total;2000.00']);
  expect(await marked(table, ['Total;20.00'])).toEqual([]);
});

test('totals_row settles it either way', async () => {
  expect(await marked(balances, ['Total;3'], { totals_row: 'none' })).toEqual([]);
  expect(await marked(balances, ['All;3'], { totals_row: 'last' })).toEqual(['All;3']);
});
