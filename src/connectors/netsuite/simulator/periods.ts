import { type Fields, Rejection, type StoredRecord, textIn } from './record.js';

/** Refuses a change to the books up to a day. `fields` is the transaction as it would be, and absent for a deletion. */
export function expectOpenPeriod(through: string | undefined, stored?: StoredRecord, fields?: Fields): void {
  if (through === undefined) return;
  const isClosed = ({ tranDate }: Fields): boolean =>
    (textIn(tranDate) ?? new Date().toISOString()).slice(0, 10) <= through;
  const [was, willBe] = [stored && isClosed(stored.fields), fields && isClosed(fields)];
  if (!was && !willBe) return;
  if (!stored || !fields) throw new Rejection('TRAN_PERIOD_CLOSED', 'The G/L impact of a closed period cannot change.');
  if (was !== willBe) throw new Rejection('CLOSED_TRAN_PRD', 'A transaction cannot move to or from a closed period.');
  throw new Rejection('TRANS_EDIT_DISALLWD', 'The transaction is in a period that has been closed.');
}

export const PERIOD_CODES: readonly string[] = ['TRAN_PERIOD_CLOSED', 'CLOSED_TRAN_PRD', 'TRANS_EDIT_DISALLWD'];
