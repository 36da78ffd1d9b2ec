import { sum } from '../../../core/collections.js';
import { type Account, merged } from './account.js';
import { expectOpenPeriod } from './periods.js';
import {
  type Fields,
  fieldsIn,
  listIn,
  type RecordKey,
  Rejection,
  type SentRecord,
  type StoredRecord,
  textIn,
  type Value,
} from './record.js';
import { groupOf, type RecordType } from './schema.js';

const LENGTHS: Readonly<Record<string, number>> = {
  companyName: 83,
  firstName: 32,
  lastName: 32,
  phone: 32,
  email: 254,
  tranId: 45,
  otherRefNum: 45,
  memo: 999,
  description: 4000,
  itemId: 250,
};
const MOST_LINES = 5000;
const LONGEST_ID = 255;

function demand(condition: unknown, code: string, message: string): asserts condition {
  if (!condition) throw new Rejection(code, message);
}

export function upsert(
  account: Account,
  sent: SentRecord,
  replaced: ReadonlySet<string>,
  closedThrough?: string,
): StoredRecord {
  const { type, externalId } = sent;
  const stored = account.find(sent);
  demand(externalId.length <= LONGEST_ID, 'EXCEEDED_MAX_FIELD_LENGTH', 'The external id is too long.');
  demand(!stored || stored.type === type, 'DUP_RCRD', `A ${stored?.type} already has the external id ${externalId}.`);
  for (const one of [sent.fields, ...listIn(sent.fields.itemList).map(fieldsIn)]) {
    for (const [name, value] of Object.entries(one)) {
      const most = LENGTHS[name] ?? Infinity;
      demand((textIn(value)?.length ?? 0) <= most, 'EXCEEDED_MAX_FIELD_LENGTH', `${name} is over ${most} characters.`);
    }
  }
  const fields = merged(stored?.fields ?? {}, resolved(account, type, sent.fields, stored), replaced);
  const mandatory = { entity: [fields.isPerson ? 'lastName' : 'companyName'], item: ['itemId'] }[groupOf(type)] ?? [
    ...(type === 'CustomerPayment' ? ['customer'] : ['entity', 'itemList']),
  ];
  for (const name of mandatory) demand(fields[name], 'USER_ERROR', `Please enter a value for ${name}.`);
  if (groupOf(type) === 'transaction') {
    expectOpenPeriod(closedThrough, stored, fields);
    checkTransaction(account, fields, sent.fields, stored);
  }
  return account.save(type, externalId, fields);
}

export function storedAs(account: Account, key: RecordKey): StoredRecord {
  const stored = account.find(key);
  demand(stored?.type === key.type, 'RCRD_DSNT_EXIST', 'That record does not exist.');
  return stored;
}

export function remove(account: Account, key: RecordKey, closedThrough?: string): StoredRecord {
  const stored = storedAs(account, key);
  if (groupOf(key.type) === 'transaction') expectOpenPeriod(closedThrough, stored);
  const isFree = groupOf(key.type) === 'transaction' && account.applicationsTo(stored.internalId).length === 0;
  demand(isFree, 'USER_ERROR', 'This record cannot be deleted, because others refer to it.');
  account.delete(stored);
  return stored;
}

/** Checks the references to customers and items, and gives each its internal id. */
function resolved(account: Account, type: RecordType, sent: Fields, stored?: StoredRecord): Fields {
  const inUse = [
    stored?.fields.entity,
    stored?.fields.customer,
    ...listIn(stored?.fields.itemList).map((line) => fieldsIn(line).item),
  ].map(idOf);
  function resolve(fields: Fields, name: string, like: RecordType): Fields {
    if (!fields[name]) return fields;
    const { internalId, externalId } = fieldsIn(fields[name]);
    const target = internalId ? account.get(internalId) : account.find({ type: like, externalId: String(externalId) });
    const isUsable =
      target &&
      groupOf(target.type) === groupOf(like) &&
      (!target.fields.isInactive || inUse.includes(target.internalId));
    demand(isUsable, 'INVALID_KEY_OR_REF', `Invalid ${name} reference key ${internalId ?? externalId}.`);
    return { ...fields, [name]: { internalId: target.internalId } };
  }
  const fields = resolve(resolve(resolve(sent, 'entity', 'Customer'), 'customer', 'Customer'), 'parent', type);
  if (!Array.isArray(sent.itemList)) return fields;
  const lines = listIn(sent.itemList).map(fieldsIn);
  demand(lines.length <= MOST_LINES, 'EXCEEDED_MAX_TRANS_LINES', `A transaction has ${MOST_LINES} lines at most.`);
  for (const line of lines) demand(line.item, 'USER_ERROR', 'Please choose an item for each line.');
  return { ...fields, itemList: lines.map((line) => resolve(line, 'item', 'ServiceSaleItem')) };
}

function checkTransaction(account: Account, fields: Fields, sent: Fields, stored?: StoredRecord): void {
  const customerId = idOf(fields.entity ?? fields.customer);
  const customer = account.get(customerId)?.fields ?? {};
  const fits = (own: Value | undefined, allowed: readonly (Value | undefined)[]): boolean =>
    !idOf(own) || !allowed.some(idOf) || allowed.map(idOf).includes(idOf(own));
  const currencies = [customer.currency, ...listIn(customer.currencyList).map((line) => fieldsIn(line).currency)];
  demand(
    fits(fields.subsidiary, [customer.subsidiary]),
    'INVALID_KEY_OR_REF',
    'The customer is in another subsidiary.',
  );
  demand(fits(fields.currency, currencies), 'INVALID_KEY_OR_REF', "The currency is not one of the customer's.");
  demand(total(fields) >= 0, 'USER_ERROR', 'The total cannot be negative.');

  for (const { apply, doc, amount } of listIn(sent.applyList).map(fieldsIn)) {
    const invoice = account.get(doc);
    const isCustomers = invoice?.type === 'Invoice' && idOf(invoice.fields.entity) === customerId;
    const others = account.applicationsTo(String(doc)).filter(({ payer }) => payer !== stored?.internalId);
    const open = total(invoice?.fields ?? {}) - sum(others.map((other) => units(other.amount)));
    const isListed = isCustomers && open > 0 && fits(fields.currency, [invoice.fields.currency]);
    const isOwn = listIn(stored?.fields.applyList).some((line) => fieldsIn(line).doc === doc);
    demand(
      apply ? isListed : isListed || isOwn,
      'USER_ERROR',
      `No matching line in apply for [doc,line] [${doc},null].`,
    );
    demand(!apply || units(amount) <= open, 'USER_ERROR', `The amount applied to ${doc} is more than is due.`);
  }
  const applied = sum(listIn(fields.applyList).map((line) => units(fieldsIn(line).amount)));
  const isCovered = applied <= total(fields) || (fields.payment ?? fields.itemList) === undefined;
  demand(isCovered, 'USER_ERROR', 'More is applied than the total.');
}

function idOf(reference: Value | undefined): string | undefined {
  return textIn(fieldsIn(reference).internalId);
}

/** Ten-thousandths, which add up exactly. */
function units(amount: Value | number | undefined): number {
  return Math.round(Number(amount ?? 0) * 10_000);
}

function total({ payment, itemList }: Fields): number {
  const lines = listIn(itemList).map(fieldsIn);
  return (
    units(payment) +
    sum(lines.map(({ amount, quantity, rate }) => units(amount ?? Number(quantity ?? 1) * Number(rate ?? 0))))
  );
}
