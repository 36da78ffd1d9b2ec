import { approve } from '../../src/ops/decisions/commands.js';
import { planProject } from '../../src/ops/plan/plan.js';
import { type Billing, billing, billingFixture, CONTRACTS, MONEY } from '../push/support.js';
import { map } from '../support/project.js';

const currency = (type: string) => map('currency', `${type}.currency.name`, 'string', { default: 'EUR' });

export const INVOICE_MAPPINGS = [
  ...CONTRACTS.invoice.filter(({ target_column }) => target_column !== 'Invoice.tranDate'),
  map('date', 'Invoice.tranDate', 'date', { default: '2025-11-03' }),
  map('tax', 'Invoice.itemList.item[].tax1Amt', MONEY, { default: null }),
  currency('Invoice'),
];

export const SETTINGS = {
  on_delete: 'delete',
  credit_memo_when: "starts_with(external_id, 'C')",
  references: { currency: { EUR: '1', USD: '2' } },
};
export const REQUIRED = { ...SETTINGS, approval: 'required' };
export const BY = { by: 'kim', reason: 'month end' };

const COLUMNS = ['id', 'amount', 'customer', 'item', 'date', 'tax', 'currency', 'memo', 'gone'];

/** Each row is `id,amount`, and may go on with other cells as `date=2025-10-01`. */
export function invoices(p: Billing, ...rows: string[]) {
  const full = rows.map((row) => {
    const [id, amount, ...named] = row.split(',');
    const cells = { id, amount, customer: 1, item: 1, ...Object.fromEntries(named.map((cell) => cell.split('='))) };
    return COLUMNS.map((name) => cells[name] ?? '').join();
  });
  return p.send('invoice', COLUMNS.join(), ...full);
}

/** Each row is `id,amount,invoice`, and may go on with `gone`. */
export function payments(p: Billing, ...rows: string[]) {
  const full = rows
    .map((row) => row.split(','))
    .map(([id, amount, invoice, gone]) => [id, 1, amount, invoice, amount, gone].join());
  return p.send('payment', 'id,customer,total,invoice,amount,gone', ...full);
}

export async function books() {
  const payment = [...CONTRACTS.payment, currency('CustomerPayment')];
  const p = (await billing({ ...CONTRACTS, invoice: INVOICE_MAPPINGS, payment })).pushWith(SETTINGS);
  return p.send('customer', 'id,name', '1,Alder', '2,Birch').send('item', 'id', '1', '2');
}

/** Invoices 1 to 3 and a payment of the third went before approval was turned on. */
export const postedFixture = () =>
  billingFixture(async () => {
    const p = await books();
    payments(invoices(p, '1,100.00', '2,200.00', '3,300.00'), '3,30.00,3');
    await p.run();
    return p.pushWith(REQUIRED);
  });

export const plan = (p: Billing, options = {}) => planProject(p.compile(), options);

export async function approvePlan(p: Billing, plan_id?: string) {
  const request = { plan_id: plan_id ?? (await plan(p)).plan_id };
  return (await approve(p.compile(), request, { by: 'kim' })).decision_id as number;
}

/** The transactions that were written since the last call, without their entity. */
export const sent = (p: Billing) =>
  p
    .written()
    .flatMap((id = '') => (/-(CUS|ITM)-/.test(id) ? [] : id.slice(3)))
    .sort();

export const awaiting = (p: Billing) =>
  p.rows("select external_id[4:] || ' ' || action from ops.push_open where status = 'awaiting_approval' order by 1");

export const amountOf = (p: Billing, id: string) => p.record(`N1-${id}`).fields.itemList[0].amount;
