import { type Column, type Session, SqlError } from '../../core/session.js';
import { identifiers, sameValues, subquery } from '../../core/sql.js';
import { scaleOf } from '../../nodes/column-diff.js';
import { opsSql } from '../../store/state/ops-sql.js';
import { currencyInName, currencySql, isAmount, isFloat } from './amounts.js';
import type { Sum } from './result.js';
import { type Both, bothInTurn, SIDES, type Side } from './sides.js';

/** The table from which lines take their currency. */
export interface Header {
  readonly sql: string;
  readonly columns: readonly Column[];
  readonly key: readonly string[];
}

interface Total {
  readonly column: string;
  readonly currency: string | null;
  readonly amount: string;
}

/** The totals of a table's amounts on both sides, each currency apart. */
export async function compareSums(
  session: Session,
  sides: Both<Side>,
  isLeftOut: (name: string) => boolean,
  headers?: Both<Header | undefined>,
): Promise<Sum[]> {
  const amountsOf = ({ columns }: Side): Column[] =>
    columns.filter((column) => isAmount(column) && !isLeftOut(column.name));
  // A line in a shared file may have a header that is not.
  const sharedSql = headers ? undefined : sides.after.sharedSql;
  const shared = sharedSql ? await totalsOf(session, sharedSql, sides.after, amountsOf(sides.after)) : [];
  const totals = await bothInTurn(async (name) => {
    const side = sides[name];
    const own = await totalsOf(session, sharedSql ? side.ownSql : side.allSql, side, amountsOf(side), headers?.[name]);
    return [...shared, ...own];
  });

  const order = [...sides.after.columns, ...sides.before.columns].map(({ name }) => name.toLowerCase());
  const groups = new Map<string, Omit<Total, 'amount'> & Both<string[]>>();
  for (const side of SIDES)
    for (const { column, currency, amount } of totals[side]) {
      const id = JSON.stringify([column.toLowerCase(), currency]);
      const group = groups.get(id) ?? { column, currency, before: [], after: [] };
      group[side].push(amount);
      groups.set(id, group);
    }
  return Array.from(groups.values(), ({ column, currency, before, after }) => ({
    column,
    currency,
    before: before.length > 0 ? add(before) : null,
    after: after.length > 0 ? add(after) : null,
    difference: add(after, before),
  })).sort(
    (one, other) =>
      order.indexOf(one.column.toLowerCase()) - order.indexOf(other.column.toLowerCase()) ||
      ((one.currency ?? '') < (other.currency ?? '') ? -1 : 1),
  );
}

async function totalsOf(
  session: Session,
  sql: string,
  side: Side,
  amounts: readonly Column[],
  header?: Header,
): Promise<Total[]> {
  if (amounts.length === 0) return [];
  const inHeader = header && !currencySql(side.columns) ? currencySql(header.columns) : undefined;
  const labels = amounts.map((amount) => {
    const named = currencyInName(amount);
    return named ? `'${named}'` : inHeader ? '_header._currency' : (currencySql(side.columns, amount.name) ?? 'null');
  });
  const currencies = [...new Set(labels)];
  const values = {
    rows: subquery(sql),
    currencies,
    amounts: amounts.map((amount) => ({
      column: `_rows.${identifiers([amount.name])}`,
      is_float: isFloat(amount),
      scale: scaleOf(amount.type) ?? 0,
    })),
    header: header &&
      inHeader && {
        rows: subquery(header.sql),
        key: identifiers(header.key),
        currency: inHeader,
        same_key: sameValues(header.key, '_rows', '_header'),
      },
  };
  const { rows } = await session.text(opsSql('diff/ops_sums', { ...values, is_huge: false })).catch((error) => {
    if (!(error instanceof SqlError && /overflow/i.test(error.message))) throw error;
    return session.text(opsSql('diff/ops_sums', { ...values, is_huge: true }));
  });
  return rows.flatMap((row) =>
    amounts.flatMap((column, at) => {
      const amount = row[currencies.length + at];
      const currency = row[currencies.indexOf(labels[at] ?? '')] ?? null;
      if (!amount) return [];
      return {
        column: column.name,
        currency,
        amount: isFloat(column) ? amount.replace(/(\.\d\d\d*?)0+$/, '$1') : amount,
      };
    }),
  );
}

/** Adds and subtracts subtotals without rounding. */
function add(plus: readonly string[], minus: readonly string[] = []): string {
  const terms = [...plus, ...minus].map((text, at) => {
    const [, whole, fraction = '', exponent = '0'] = /^(-?\d*)(?:\.(\d+))?(?:e([-+]?\d+))?$/.exec(text) ?? [];
    if (whole === undefined) return undefined;
    return {
      digits: BigInt(whole + fraction) * (at < plus.length ? 1n : -1n),
      scale: fraction.length - Number(exponent),
    };
  });
  if (!terms.every((term) => term !== undefined)) return 'NaN';
  const scale = Math.max(0, ...terms.map((term) => term.scale));
  const total = terms.reduce((sum, term) => sum + term.digits * 10n ** BigInt(scale - term.scale), 0n);
  const digits = String(total < 0n ? -total : total).padStart(scale + 1, '0');
  return `${total < 0n ? '-' : ''}${scale > 0 ? `${digits.slice(0, -scale)}.${digits.slice(-scale)}` : digits}`;
}
