import { type ReconcileOptions, reconcilePushes } from '../../src/ops/reconcile/pushes.js';
import { type Billing, billing, CONTRACTS, MONEY } from '../push/support.js';
import { map } from '../support/project.js';

export const BY = { reason: 'agreed with billing', by: 'ola' };
const LINE = 'Invoice.itemList.item[]';

export const INVOICES = [
  map('id', 'Invoice.externalId'),
  map('customer', 'Invoice.entity.externalId', 'string', { default: '1' }),
  map('date', 'Invoice.tranDate', 'date'),
  map('ccy', 'Invoice.currency.name', 'string', { default: 'EUR' }),
  { value: '1', target_column: `${LINE}.item.externalId`, target_type: 'string' },
  map('net', `${LINE}.amount`, MONEY),
  map('vat', `${LINE}.tax1Amt`, MONEY, { default: null }),
  CONTRACTS.customer[2] as object,
];

export const PUSH = { references: { currency: { EUR: 4, USD: 2 } } };

/** Customers 1 and 2, item 1, and a feed of invoices. */
export async function books(invoice: object[] = INVOICES, rest = {}, settings = {}) {
  const p = await billing({ customer: CONTRACTS.customer, item: CONTRACTS.item }, settings);
  p.contract('invoice', invoice, rest).pushWith(PUSH);
  return p.send('customer', 'id,name', '1,Alder', '2,Birch').send('item', 'id', '1');
}

export function csvRows(p: Billing, name: string) {
  const [header = [], ...rows] = p
    .read(`target/reconcile/${name}`)
    .trimEnd()
    .split('\n')
    .map((line) => Array.from(`${line},`.matchAll(/("(?:[^"]|"")*"|[^,]*),/g), ([, cell = '']) => cell));
  return rows.map((row) => Object.fromEntries(header.map((column, index) => [column, row[index] ?? ''])));
}

/** Reconciles, and gives what the files say. `bridge` has the lines of one document that concern a record. */
export async function prove(p: Billing, options: ReconcileOptions = {}) {
  const [report] = await reconcilePushes(p.compile(), options);
  if (!report) throw new Error('nothing was reconciled');
  const lines = csvRows(p, 'billing_proof.csv').filter(({ records }) => records !== '0');
  return {
    ...report,
    found: csvRows(p, 'billing_differences.csv').map((row) =>
      [row.external_id?.replace('N1-', ''), row.field || row.problem, row.source, row.netsuite].join('|'),
    ),
    lines: (document = 'invoice') =>
      lines
        .filter((line) => line.document === `billing_${document}`)
        .map(({ month, currency, item, records, amount, tax }) =>
          [month, currency, item, records, amount, tax === '0.00' ? '' : `tax ${tax}`].filter(Boolean).join(' '),
        ),
  };
}

/** Edits a record behind Bluebill's back. */
// biome-ignore lint/suspicious/noExplicitAny: a test reaches into any field
export function tamper(p: Billing, id: string, edit: (fields: any) => unknown) {
  const { type, externalId, fields } = structuredClone(p.record(`N1-${id}`));
  edit(fields);
  p.netsuite.account.save(type, externalId, fields);
}

export function plant(p: Billing, externalId: string, tranDate: string, amount: string) {
  p.netsuite.account.save('Invoice', externalId, { tranDate, currency: { internalId: '4' }, itemList: [{ amount }] });
}
