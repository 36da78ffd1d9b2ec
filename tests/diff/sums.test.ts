import { expect, it } from 'vitest';
import { diffOf, sumsOf, values } from './support.js';

const created = (after: string) => ({ before: undefined, after });

it('sums amounts exactly, and never across currencies', async () => {
  const most = `${'9'.repeat(36)}.99`;
  const { table } = await diffOf({
    plain: {
      before: values('currency, amount, amount_eur', "'EUR', 0.10, 0.10", "'SEK', 5.00, 0.50", 'null, 1.00, 0.00'),
      after: values('currency, amount, amount_eur', "'EUR', 0.095, 0.10", "'NOK', 5.000, 0.40", 'null, 1.000, 0.00'),
    },
    two: created(
      values(
        'from_currency, to_currency, from_amount, to_amount, fee',
        "'EUR', 'SEK', 1.0, 11.0, 0.5",
        "'EUR', 'NOK', 2.0, 23.0, 0.5",
      ),
    ),
    named: created(
      values('currency_name, currency_code, amount', "'Euro', 'EUR', 1.0", "'Krona', null, 2.0", "'Krone', null, 3.0"),
    ),
    huge: { before: `select -${most} as amount`, after: `select ${most} as amount from range(3)` },
    floats: { before: values('amount', '0.1::double', '0.2'), after: values('amount', '0.3::double') },
    not_finite: { before: values('amount', '1::double'), after: values('amount', '1::double', "'nan'::double") },
    renamed: { before: 'select 1 as id, 2.0 as net', after: 'select 1 as id, 3.0 as gross' },
  });
  expect(sumsOf(table.plain)).toEqual([
    'amount|EUR|0.10|0.095|-0.005',
    'amount|NOK||5.000|5.000',
    'amount|SEK|5.00||-5.00',
    'amount||1.00|1.000|0.000',
    'amount_eur|EUR|0.60|0.50|-0.10',
  ]);
  expect(sumsOf(table.two)).toEqual([
    'from_amount|EUR||3.0|3.0',
    'to_amount|NOK||23.0|23.0',
    'to_amount|SEK||11.0|11.0',
    'fee|EUR/NOK||0.5|0.5',
    'fee|EUR/SEK||0.5|0.5',
  ]);
  expect(table.named.sums.map(({ currency }) => currency)).toEqual(['EUR', 'Krona', 'Krone']);
  expect(table.huge.sums).toMatchObject([{ after: `2${'9'.repeat(36)}.97`, difference: `3${'9'.repeat(36)}.96` }]);
  expect(sumsOf(table.floats)).toEqual(['amount||0.30|0.30|0.00']);
  expect(sumsOf(table.not_finite)).toEqual(['amount||1.00|NaN|NaN']);
  expect(sumsOf(table.renamed)).toEqual(['gross|||3.0|3.0', 'net||2.0||-2.0']);
});

it('leaves out numbers whose sum means nothing', async () => {
  const { table } = await diffOf({
    t: created(`select 1 as customer_id, 2025 as tax_year, 1.5 as tax_rate, 2.5 as unit_price, 0.1 as margin_pct,
      3.5 as avg_amount, 4 as position, 5.5 as "revenueLastYear", 6 as amount_cents, 7.5 as paid, 8.5 as overdue_30_days`),
  });
  expect(table.t.sums.map(({ column }) => column)).toEqual([
    'revenueLastYear',
    'amount_cents',
    'paid',
    'overdue_30_days',
  ]);
});
