import fc from 'fast-check';
import { expect, it } from 'vitest';
import { bytesOf, event } from '../support/events.js';
import { lines, messages, TestProject } from '../support/project.js';

async function template() {
  const p = new TestProject();
  p.remove('profiles.yml');
  await p.cli(0, 'init', '.', '--template', 'ledger');
  return p;
}

it('runs from init, and gives the figures that the samples add up to', async () => {
  const p = await template();
  await p.run();
  expect(
    await p.rows('select customer_id, currency, current_balance from gold.customer_balances order by all'),
  ).toEqual(['1|USD|201.61', '2|EUR|288.40', '3|SEK|0.00', '4|GBP|39.50']);
  const described =
    'select customer_tier, subscription_plan, net_amount_usd from gold.transaction_history where customer_id in (1, 2) and subscription_id > 0 order by created_at';
  expect(await p.rows(described)).toEqual([
    'standard|team|100.00',
    'gold|business|258.96',
    'gold|business|-51.45',
    'gold|business|101.61',
  ]);
  expect(await p.rows('select metadata, tax_amount from silver.ledger_transaction where amount = 88.40')).toEqual([
    '{"note":"extra seats"}|17.68',
  ]);
  expect(await p.rows('select amount, held_reason from quality.held_refunds')).toEqual([
    '-220.00|it exceeds what is left of its payment',
  ]);
  expect(await p.rows('select reason from ops.quarantine')).toEqual(['breaks the rule not_negative']);
  expect(await p.rows('select used_amount, unused_credit, new_charge, amount_due from gold.prorations')).toEqual([
    '32.26|67.74|169.35|101.61',
  ]);
  expect(await p.rows('select paid, refunded from gold.invoice_settlement where invoice_id = 502')).toEqual([
    '249.00|49.00',
  ]);
});

const HOUR = 3_600_000_000;
const START = Date.UTC(2025, 2, 1) * 1000;
// Each tenant has its own ids and its own month, so that one project holds many histories that never meet.
const TENANTS = 40;
const MONTH = 31 * 24 * HOUR;
const hours = fc.constantFrom(0, 1, 30, 200, 555);

const transaction = fc.record({
  table: fc.constant('transactions'),
  id: fc.integer({ min: 1, max: 6 }),
  isDelete: fc.nat(6).map((n) => n === 0),
  isRefund: fc.boolean(),
  original: fc.integer({ min: 1, max: 2 }),
  customer: fc.constantFrom(1, 1, 1, 2),
  currency: fc.constantFrom('USD', 'USD', 'USD', 'EUR'),
  cents: fc.integer({ min: 1, max: 400 }),
  hours,
});
const customer = fc.record({
  table: fc.constant('customers'),
  id: fc.integer({ min: 1, max: 2 }),
  tier: fc.constantFrom('a', 'b', 'c'),
  hours,
});
const subscription = fc.record({
  table: fc.constant('subscriptions'),
  id: fc.constant(1),
  cents: fc.integer({ min: 1, max: 9999 }),
  hours,
});

/** The first two are payments, and large enough to cover some refunds. */
const isRefund = (change) => change.isRefund && change.id > 2;
const centsOf = (change) => (change.id > 2 ? change.cents : change.cents + 200);

const dayOf = (micros) => new Date(micros / 1000).toISOString().slice(0, 10);

function rowOf(change) {
  const { table, tenant, currency } = change;
  const own = (number) => 10 * tenant + number;
  const id = own(change.id);
  const start = START + tenant * MONTH;
  const at = start + change.hours * HOUR;
  if (table === 'customers') return { customer_id: id, name: null, tier: change.tier, updated_at: at };
  if (table === 'subscriptions') {
    const period = { period_start: dayOf(start), period_end: dayOf(start + MONTH), updated_at: at };
    return {
      subscription_id: id,
      customer_id: own(1),
      plan: `p${change.cents}`,
      amount: bytesOf(change.cents),
      currency: 'USD',
      status: null,
      ...period,
    };
  }
  return {
    transaction_id: String(id),
    customer_id: own(change.customer),
    subscription_id: own(1),
    transaction_type: isRefund(change) ? 'REFUND' : 'PAYMENT',
    original_transaction_id: isRefund(change) ? String(own(change.original)) : null,
    amount: bytesOf(isRefund(change) ? -centsOf(change) : centsOf(change)),
    currency,
    metadata: null,
    created_at: at,
  };
}

/** The balances that one tenant's changes lead to. */
function balancesOf(changes) {
  const table = new Map(changes.filter(({ table }) => table === 'transactions').map((change) => [change.id, change]));
  const rows = [...table.values()].filter(({ isDelete }) => !isDelete).sort((a, b) => a.hours - b.hours || a.id - b.id);
  const accountOf = ({ tenant, customer, currency }) => `${10 * tenant + customer}|${currency}`;
  const left = new Map(
    rows.filter((row) => !isRefund(row)).map((row) => [`${row.id}|${accountOf(row)}`, centsOf(row)]),
  );
  const balances = new Map();
  for (const row of rows) {
    const account = accountOf(row);
    const payment = `${row.original}|${account}`;
    if (isRefund(row) && centsOf(row) > (left.get(payment) ?? 0)) continue;
    if (isRefund(row)) left.set(payment, left.get(payment) - centsOf(row));
    balances.set(account, (balances.get(account) ?? 0) + (isRefund(row) ? -centsOf(row) : centsOf(row)));
  }
  return [...balances].map(([account, cents]) => `${account}|${cents}`).sort();
}

// The tables that change in each batch. With so many tenants, chance would never leave one out.
const BATCHES = [
  ['transactions', 'customers'],
  ['transactions', 'subscriptions'],
  ['transactions', 'customers', 'subscriptions'],
  ['customers', 'subscriptions'],
  ['transactions'],
];

it('keeps gold equal to a full refresh and to an oracle through late events, updates and deletes', async () => {
  const change = fc.oneof({ arbitrary: transaction, weight: 4 }, customer, subscription);
  const history = fc.tuple(...BATCHES.map(() => fc.array(change, { minLength: 4, maxLength: 9 })));
  const tenants = fc
    .sample(history, { seed: Number(process.env.SEED ?? 3), numRuns: Number(process.env.RUNS ?? TENANTS) })
    .map((batches, tenant) =>
      batches.map((batch, index) =>
        batch.filter(({ table }) => BATCHES[index].includes(table)).map((one) => ({ ...one, tenant })),
      ),
    );
  const p = await template();
  for (const file of p.files('samples')) p.remove(`samples/${file}`);
  let lsn = 0;
  for (const [index, changed] of BATCHES.entries()) {
    const events = tenants
      .flatMap((batches) => batches[index])
      .map((one) => [one.table, event(one.isDelete ? 'd' : 'u', ++lsn, rowOf(one), { table: one.table })]);
    for (const name of changed) {
      const own = events.filter(([table]) => table === name).map(([, line]) => line);
      if (own.length > 0) p.writeSettled(`samples/ledger/${name}/${index}.jsonl`, lines(...own));
    }
    const report = await p.run();
    if (index > 0) expect(messages(report)).toContain('merged');
    const balances = await p.rows(
      'select customer_id, currency, cast(current_balance * 100 as integer) from gold.customer_balances order by 1, 2',
    );
    expect(balances).toEqual(tenants.flatMap((batches) => balancesOf(batches.slice(0, index + 1).flat())));
  }
  // Each plan is credited out of exactly what it was charged.
  const chain = `
    select old_charge, lag(new_charge) over (partition by subscription_id order by days_left desc, changed_at) as charged
    from gold.prorations
    window in_time as (partition by subscription_id order by changed_at)
    qualify count(*) over (partition by subscription_id, changed_at) = 1
      and lag(changed_at, 2) over in_time is distinct from lag(changed_at) over in_time`;
  expect(await p.rows(`from (${chain}) where old_charge <> charged`)).toEqual([]);
  const tables = ['transaction_history', 'hourly_revenue', 'daily_revenue', 'customer_metrics', 'prorations'];
  const gold = () => Promise.all(tables.map((table) => p.rows(`from gold.${table} order by all`)));
  const incremental = await gold();
  await p.run({ command: 'models', select: ['silver+'], fullRefresh: true });
  expect(await gold()).toEqual(incremental);
}, 900_000);
