import { groupBy } from '../../core/collections.js';
import { type Column, type Session, SqlError } from '../../core/session.js';
import { identifier, identifiers, literal, sameValues, subquery } from '../../core/sql.js';
import { findColumn, scaleOf } from '../../nodes/column-diff.js';
import type { ReleaseReader } from '../../store/duckdb/release.js';
import { opsSql } from '../../store/state/ops-sql.js';
import { currencyInName, currencySql, isAmount, isFloat } from './amounts.js';
import { netOf } from './decimal.js';
import type { Sum } from './result.js';
import { type Both, both, bothInTurn, SIDES, type Side } from './sides.js';

/** How lines get their currency. */
interface Header {
  readonly rows: string;
  readonly key: readonly string[];
  readonly currency: string;
}

interface SumOptions {
  isSummed(column: Column): boolean;
  isPersonal(column: string): boolean;
  readonly headers?: Both<Header | undefined>;
}

interface Subtotal {
  readonly column: string;
  readonly currency: string | null;
  readonly amount: string;
}

/** The totals of a table's amounts on both sides, each currency apart. */
export async function compareSums(session: Session, sides: Both<Side>, options: SumOptions): Promise<Sum[]> {
  const { headers } = options;
  // A line in a shared file may have a header that is not.
  const isAlike = !headers && JSON.stringify(sides.before.columns) === JSON.stringify(sides.after.columns);
  const sharedSql = isAlike ? sides.after.sharedSql : undefined;
  const shared = sharedSql ? await subtotals(session, sharedSql, sides.after.columns, options) : [];
  const own = await bothInTurn((side) => {
    const { ownSql, allSql, columns } = sides[side];
    return subtotals(session, sharedSql ? ownSql : allSql, columns, options, headers?.[side]);
  });

  const order = [...sides.after.columns, ...sides.before.columns].map(({ name }) => name.toLowerCase());
  const place = ({ column }: Subtotal): number => order.indexOf(column.toLowerCase());
  const all = SIDES.flatMap((side) => [...shared, ...own[side]].map((subtotal) => ({ ...subtotal, side })));
  const groups = groupBy(all, (subtotal) => JSON.stringify([place(subtotal), subtotal.currency]));
  return [...groups.values()]
    .sort(
      ([one], [other]) =>
        place(one) - place(other) || (JSON.stringify(one.currency) < JSON.stringify(other.currency) ? -1 : 1),
    )
    .map((group) => {
      const amounts = both((side) => group.filter((subtotal) => subtotal.side === side).map(({ amount }) => amount));
      const totals = both((side) => (amounts[side].length > 0 ? netOf(amounts[side]) : null));
      return {
        column: group[0].column,
        currency: group[0].currency,
        ...totals,
        difference: netOf(amounts.after, amounts.before),
      };
    });
}

async function subtotals(
  session: Session,
  sql: string,
  columns: readonly Column[],
  { isSummed, isPersonal }: SumOptions,
  header?: Header,
): Promise<Subtotal[]> {
  const amounts = columns.filter((column) => isAmount(column) && isSummed(column));
  // The currencies are shown, so a personal one leaves no way to give the sums.
  if (amounts.length === 0 || currencySql(columns.filter(({ name }) => isPersonal(name)))) return [];
  const labels = amounts.map((amount) => {
    const named = currencyInName(amount);
    return named ? literal(named) : header ? '_header._currency' : (currencySql(columns, amount.name) ?? 'null');
  });
  const currencies = [...new Set(labels)];
  const values = {
    rows: subquery(sql),
    currencies,
    amounts: amounts.map((amount) => ({
      column: identifier(amount.name),
      is_float: isFloat(amount),
      scale: scaleOf(amount.type) ?? 0,
    })),
    header: header && { ...header, key: identifiers(header.key), same_key: sameValues(header.key, '_rows', '_header') },
  };
  const { rows } = await session.text(opsSql('diff/ops_sums', { ...values, is_huge: false })).catch((error) => {
    if (!(error instanceof SqlError && /overflow/i.test(error.message))) throw error;
    return session.text(opsSql('diff/ops_sums', { ...values, is_huge: true }));
  });
  return rows.flatMap((row) =>
    amounts.flatMap((column, at) => {
      const amount = row[currencies.length + at];
      if (!amount) return [];
      const currency = row[currencies.indexOf(labels[at] ?? '')] ?? null;
      return {
        column: column.name,
        currency,
        amount: isFloat(column) ? amount.replace(/(\.\d\d\d*?)0+$/, '$1') : amount,
      };
    }),
  );
}

/** Undefined for any table but a document's lines. */
export async function headersOf(
  session: Session,
  releases: Both<ReleaseReader>,
  name: string,
  sides: Both<Side>,
): Promise<Both<Header | undefined> | undefined> {
  const document = /^(silver\..+)_line$/.exec(name)?.[1];
  if (!document) return undefined;
  return bothInTurn(async (side) => {
    // The key comes first in every table of lines, also in one that an earlier contract made.
    const names = sides[side].columns.map((column) => column.name);
    const key = names.slice(0, Math.max(0, names.indexOf('line_number')));
    if (key.at(-1) !== '_entity_code' || !releases[side].get(document) || currencySql(sides[side].columns))
      return undefined;
    const sql = await releases[side].bind(session, document);
    const columns = await session.describe(sql);
    const currency = currencySql(columns);
    return currency && key.every((part) => findColumn(columns, part))
      ? { rows: subquery(sql), key, currency }
      : undefined;
  });
}
