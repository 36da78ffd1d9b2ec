import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { literals } from '../../src/core/sql.js';
import { invoice, lines, map, messages, money, TestProject } from '../support/project.js';
import { session } from './read.js';
import { workbook } from './workbook.js';

/** Each of `values`, read by a SQL expression over `v`. */
async function parsed(expression, values) {
  const { rows } = await session.text(`select v, ${expression} from (select unnest([${literals(values)}]) as v)`);
  return Object.fromEntries(rows);
}

async function expectParsed(expression, expected) {
  expect(await parsed(expression, Object.keys(expected))).toEqual(expected);
}

const amount = (mark) => `parse.number(v, '${mark}', 2)::decimal(18,2)`;

test('text is trimmed and composed', () =>
  expectParsed('parse.text(v)', {
    'A\u030asa': 'Åsa',
    ' a\u00a0b\u00a0': 'a b',
    'a\0\0': 'a',
    '\t': null,
    '007': '007',
  }));

describe('numbers', () => {
  test('with a decimal point', () =>
    expectParsed(amount('.'), {
      ...{ '$(1,234.50)': '-1234.50', '20.00-': '-20.00', '1,23,456.00': '123456.00', '1.2345E+03': '1234.50' },
      ...{ 'CHF 1’234.–': '1234.00', '$ -': '0.00', '１２３.５０': '123.50', '\u200e-5': '-5.00' },
      ...{ '-': null, '--5': null, '(-5)': null, '12%': null, '20.00 CR': null, '1,5': null, '1.005': null },
    }));

  test('with a decimal comma', () =>
    expectParsed(amount(','), {
      ...{ '1\u00a0234,50 kr': '1234.50', '−20,00': '-20.00', '€ 20,00-': '-20.00', '- €': '0.00' },
      ...{ '1.234.567,8': '1234567.80', '1_234': null, '1.23,4': null },
      ...{ '100,-': '100.00', 'kr 1.234,-': '1234.00', '-100,-': '-100.00', '100:-': '100.00', '1.5': null },
    }));

  test('as any locale prints them', async () => {
    const cents = fc.sample(fc.integer({ min: -2e9, max: 2e9 }), { seed: 7, numRuns: 40 });
    const locales = { 'en-US': 'USD', 'en-IN': 'INR', 'de-DE': 'EUR', 'de-CH': 'CHF', 'sv-SE': 'SEK', 'da-DK': 'DKK' };
    for (const [locale, currency] of Object.entries({ ...locales, 'fr-FR': 'EUR', 'nl-NL': 'EUR', 'pt-BR': 'BRL' })) {
      const format = new Intl.NumberFormat(locale, { style: 'currency', currency, currencySign: 'accounting' });
      const mark = format.formatToParts(1.5).find(({ type }) => type === 'decimal').value;
      const expected = Object.fromEntries(cents.map((value) => [format.format(value / 100), (value / 100).toFixed(2)]));
      await expectParsed(amount(mark), expected);
      expect(new Set(Object.values(await parsed('parse.number_evidence(v)', Object.keys(expected))))).toEqual(
        new Set([mark]),
      );
    }
  });
});

describe('dates', () => {
  test('and times, in the usual formats', () =>
    expectParsed(`parse.as_timestamp(v, 'mdy')`, {
      '1/15/2025 3:04:05 PM': '2025-01-15 15:04:05',
      '15.1.2025 klo 10.30': '2025-01-15 10:30:00',
      'Wed, 15 Jan 2025 10:00:00 +0200': '2025-01-15 08:00:00',
      '15\u00a0Jan\u00a025': '2025-01-15 00:00:00',
      '2025年1月15日': '2025-01-15 00:00:00',
      '2025. 01. 15.': '2025-01-15 00:00:00',
      '15 marketing 2025': null,
      'Jan 2025': null,
      '2025-02-30': null,
    }));

  test.each([
    'en-US',
    'en-GB',
    'de-DE',
    'de-AT',
    'fr-FR',
    'es-ES',
    'it-IT',
    'pt-PT',
    'nl-NL',
    'sv-SE',
    'da-DK',
    'nb-NO',
    'fi-FI',
  ])('with every month named in %s', async (locale) => {
    const days = Array.from({ length: 12 }, (_, month) => new Date(Date.UTC(2025, month, 15)));
    const written = ['long', 'short'].flatMap((month) =>
      days.map((day) => [
        day.toLocaleDateString(locale, { day: 'numeric', month, year: 'numeric', timeZone: 'UTC' }),
        day.toISOString().slice(0, 10),
      ]),
    );
    await expectParsed(`parse.as_date(v, 'dmy')`, Object.fromEntries(written));
  });
});

describe('a file', () => {
  test('of day numbers is refused, but one such number rejects only its row', async () => {
    const project = new TestProject().feed('n', invoice([map('date', 'day', 'date')]));
    project.deliver('n/all.csv', lines('id,date', '1,45672', '2,'));
    project.deliver('n/one.csv', lines('id,date', '3,45672', '4,2025-01-15', '5,2025-01-16'));
    expect(messages(await project.runFailing())).toMatch(/all\.csv refused: .*day numbers \(45672\)/);
    expect(await project.rows('select external_id from silver.billing_invoice order by 1')).toEqual(['4', '5']);
  });

  test('with true numbers among text with decimal commas is refused until the mark is declared', async () => {
    const contract = invoice([money('amount', { target_type: 'decimal(18,3)' })]);
    const project = new TestProject().feed('n', contract, { format: 'xlsx' });
    project.deliver(
      'n/a.xlsx',
      await workbook({
        Data: [
          ['id', 'amount'],
          ['A', '12,50'],
          ['B', 1.234],
        ],
      }),
    );
    expect(messages(await project.runFailing())).toMatch(/decimal_separator/);
    await project.feed('n', contract, { format: 'xlsx', csv_options: { decimal_separator: ',' } }).run();
    expect(await project.rows('select amount from silver.billing_invoice order by 1')).toEqual(['1.234', '12.500']);
  });
});
