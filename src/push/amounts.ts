import type { Session } from '../core/session.js';
import type { PushAmount } from '../nodes/results.js';
import { opsSql } from '../store/state/ops-sql.js';

/** Counts and sums some rows of `ops.push_open`, for each value of a column. */
export function amountsOf<Column extends string>(
  session: Session,
  rows: string,
  by: Column,
): Promise<(PushAmount & Record<Column, string>)[]> {
  return session.rows(opsSql('health/ops_push_amounts', { rows, by }));
}

/** Such as `2 Invoice to create for EUR 15.00`. */
export function amountText({ records, record_type, action, currency, amount }: PushAmount): string {
  const sum = amount === null ? '' : ` for ${[currency, amount].filter(Boolean).join(' ')}`;
  return `${records.toLocaleString('en-US')} ${record_type} to ${action}${sum}`;
}
