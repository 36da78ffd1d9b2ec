import type { CompiledReconciliation } from '../../compile/compiled.js';
import type { Session } from '../../core/session.js';
import { identifier, literal, subquery } from '../../core/sql.js';
import { didYouMean } from '../../core/suggest.js';

/** Working tables. Their columns are those of the ops tables, less the name, date and time. */
export interface Comparison {
  readonly totals: string;
  readonly discrepancies: string;
}

const AMOUNT = 'decimal(38, 10)';
// A cast would round what this refuses.
const EXACT_AMOUNT = String.raw`-?\d{1,20}(\.\d{1,10}0*)?`;

/** Compares two queries by key, and judges each group by the sum of its differences, whatever their signs. */
export async function compare(
  session: Session,
  reconciliation: CompiledReconciliation,
  queries: Readonly<Record<'source' | 'warehouse', string>>,
): Promise<Comparison> {
  const { key, group_by, tolerance } = reconciliation;
  const labels = [...group_by, ...key];
  const types = new Map(
    (await session.describe(queries.warehouse)).map(({ name, type }) => [name.toLowerCase(), type]),
  );
  // Each database prints a time in its own way.
  const isMoment = (name: string): boolean => types.get(name.toLowerCase())?.startsWith('TIMESTAMP') ?? false;
  const source = await stageSide(session, 'source', queries.source, reconciliation, isMoment);
  const warehouse = await stageSide(session, 'warehouse', queries.warehouse, reconciliation, isMoment);
  const aliases = labels.map((_, index) => `label${index}`);
  const joined = (some: readonly string[]): string =>
    some.length > 0 ? `concat_ws('/', ${some.map((name) => `coalesce(${name}, 'NULL')`).join(', ')})` : "'all'";

  const pairs = await session.stage(`
    with sides as (
      select ${aliases.join(', ')}, cast(amount as ${AMOUNT}) as amount, true as is_source from ${source}
      union all
      select ${aliases.join(', ')}, cast(amount as ${AMOUNT}), false from ${warehouse}
    ),
    by_key as (
      select
        ${joined(aliases.slice(0, group_by.length))} as group_key, ${joined(aliases.slice(group_by.length))} as key,
        count(*) filter (where is_source) as source_rows, count(*) filter (where not is_source) as warehouse_rows,
        sum(amount) filter (where is_source) as source_amount, sum(amount) filter (where not is_source) as warehouse_amount
      from sides
      group by ${aliases.join(', ')}
    )
    select
      *,
      coalesce(warehouse_amount, 0) - coalesce(source_amount, 0) as difference,
      case
        when warehouse_rows = 0 then 'missing'
        when source_rows = 0 then 'extra'
        when source_rows <> warehouse_rows or source_amount is distinct from warehouse_amount then 'different'
      end as kind
    from by_key`);
  const totals = await session.stage(`
    with sums as (
      select
        group_key, sum(source_rows) as source_rows, sum(warehouse_rows) as warehouse_rows, count(kind) as discrepancies,
        coalesce(sum(source_amount), 0) as source_amount, coalesce(sum(warehouse_amount), 0) as warehouse_amount,
        sum(abs(difference)) as gross_difference, coalesce(sum(abs(source_amount)), 0) as base
      from ${pairs}
      group by group_key
    )
    select
      * exclude (base),
      case when discrepancies = 0 then 0 when base = 0 then 100 else 100 * gross_difference / base end as difference_percent,
      case
        when discrepancies = 0 then 'match'
        when base = 0 or ${tolerance} = 0 then 'mismatch'
        when 100 * gross_difference > base * cast(${literal(tolerance.toFixed(6))} as decimal(8, 6)) then 'mismatch'
        else 'match'
      end as status
    from sums`);
  return { totals, discrepancies: await session.stage(`select * from ${pairs} where kind is not null`) };
}

/** One side's rows, all as text. */
async function stageSide(
  session: Session,
  side: string,
  sql: string,
  { key, group_by, amount, file }: CompiledReconciliation,
  isMoment: (name: string) => boolean,
): Promise<string> {
  const names = (await session.describe(sql)).map(({ name }) => name.toLowerCase());
  function text(name: string): string {
    if (!names.includes(name.toLowerCase()))
      throw new Error(`${file}: the ${side} query gives no column "${name}"${didYouMean(name, names)}`);
    return `cast(${isMoment(name) ? `cast(${identifier(name)} as timestamptz)` : identifier(name)} as varchar)`;
  }
  const labels = [...group_by, ...key].map((name, index) => `${text(name)} as label${index}`);
  const table = await session.stage(
    `select ${labels.join(', ')}, ${text(amount)} as amount from ${subquery(sql)} as side`,
  );
  const [inexact] = await session.rows<{ amount: string }>(
    `select amount from ${table} where not regexp_full_match(amount, ${literal(EXACT_AMOUNT)}) limit 1`,
  );
  if (inexact) {
    throw new Error(
      `${file}: the ${side} query gives the amount "${inexact.amount.slice(0, 60)}"; cast it to a decimal with up to 20 digits before the point and 10 after`,
    );
  }
  return table;
}
