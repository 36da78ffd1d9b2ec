import path from 'node:path';
import type { Session } from '../../src/core/session.js';
import { literal } from '../../src/core/sql.js';

// Events as Debezium's JSON converter writes them without schemas. Every value is a hash of the event's number `i`.

const CUSTOMERS = 50_000;
const START_MICROS = Date.UTC(2025, 2, 1) * 1000;
/** 2,000 events a second. */
const MICROS_APART = 500;

function writeEvents(session: Session, file: string, table: string, rows: string, after: string): Promise<number> {
  const source = `{
    version: '3.0.0.Final', connector: 'postgresql', name: 'billing', ts_ms: (${START_MICROS} + i * ${MICROS_APART}) // 1000,
    snapshot: 'false', db: 'billing', sequence: '["' || 24000000 + i // 10 * 3000 || '","' || 24000100 + i * 300 || '"]',
    schema: 'billing', "table": '${table}', txId: 700 + i // 10, lsn: 24000100 + i * 300, xmin: null
  }`;
  return session.run(`
    copy (select null as before, ${after} as after, ${source} as source, op, (${START_MICROS} + i * ${MICROS_APART}) // 1000 + 90 as ts_ms from (${rows}))
    to ${literal(file)} (format json)`);
}

/** Three bytes of two's complement. */
function bytes(cents: string): string {
  return `to_base64(unhex(lpad(hex((${cents} + 16777216) % 16777216), 6, '0')))`;
}

export async function writeCustomers(session: Session, dir: string): Promise<void> {
  const rows = `select i, 'r' as op from range(${CUSTOMERS}) t(i)`;
  const tier = `['standard', 'silver', 'gold'][1 + i % 3]`;
  const customer = `{customer_id: i, name: 'Customer ' || i, tier: ${tier}, updated_at: ${START_MICROS}}`;
  await writeEvents(session, path.join(dir, 'customers.jsonl'), 'customers', rows, customer);
  const subscription = `{
    subscription_id: i, customer_id: i, plan: ${tier}, amount: ${bytes('9900')}, currency: 'USD', status: 'active',
    period_start: 20148, period_end: 20179, updated_at: ${START_MICROS}
  }`;
  await writeEvents(session, path.join(dir, 'subscriptions.jsonl'), 'subscriptions', rows, subscription);
}

/**
 * Of 20 events, 17 are new payments, 2 correct the amount of a payment of the last ten seconds, and 1 refunds part of
 * one. `id` is the transaction's number, and `owner` that of the payment whose customer it has.
 */
function transactionsSql(first: number, end: number): string {
  return `
    select
      i,
      case when i % 20 in (17, 18) then 'u' else 'c' end as op,
      greatest(0, i // 20 - cast(hash(i) % 1000 as bigint)) * 20 + i % 20 % 16 as earlier,
      case when op = 'u' then earlier else i end as id,
      case when i % 20 >= 17 then earlier else i end as owner,
      cast(hash(owner, 1) % ${CUSTOMERS} as bigint) as customer_id,
      ['USD', 'EUR', 'GBP'][1 + customer_id % 3] as currency,
      case when i % 20 = 19 then -1 - cast(hash(i, 2) % 50 as bigint) else 1000 + cast(hash(i, 2) % 99000 as bigint) end as cents
    from range(${first}, ${end}) t(i)`;
}

export function writeTransactions(session: Session, file: string, first: number, end: number): Promise<number> {
  // As in UUID version 7, an id starts with its time.
  const uuid = (number: string): string =>
    `cast(cast(printf('%012x', ${number}) || left(md5(${number}::varchar), 20) as uuid) as varchar)`;
  const row = `{
    transaction_id: ${uuid('id')}, customer_id: customer_id, subscription_id: customer_id,
    transaction_type: if(cents < 0, 'REFUND', 'PAYMENT'), original_transaction_id: if(cents < 0, ${uuid('owner')}, null),
    amount: ${bytes('cents')}, tax_amount: ${bytes('cents // 5')}, currency: currency, metadata: null,
    created_at: ${START_MICROS} + id * ${MICROS_APART}
  }`;
  return writeEvents(session, file, 'transactions', transactionsSql(first, end), row);
}

export function expectedBalancesSql(events: number): string {
  return `
    select customer_id, currency, sum(cents) * 0.01 as expected
    from (select customer_id, currency, arg_max(cents, i) as cents from (${transactionsSql(0, events)}) group by id, customer_id, currency)
    group by all`;
}
