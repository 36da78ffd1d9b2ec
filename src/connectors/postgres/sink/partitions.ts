import { checksum } from '../../../core/checksum.js';
import { plural } from '../../../core/diagnostics.js';
import { splitName, subquery } from '../../../core/sql.js';
import type { OutputJob } from '../../../push/output.js';
import { quote, quoted, type Transaction } from './client.js';
import { LONGEST_POSTGRES_NAME } from './rules.js';
import type { Table } from './table.js';

const MOST_NEW_PARTITIONS = 600;
const MOST_DAYS = 50_000;

/**
 * Adds a partition for each month of `rows` that has none. A month is cut short where it meets one of the user's, whose
 * bounds may be in another time zone. A month that has rows in a default partition stays there.
 */
export async function addPartitions(
  transaction: Transaction,
  table: Table,
  rows: string,
  job: OutputJob<unknown>,
): Promise<void> {
  if (table.monthly === undefined) return;
  const days = await job.session.text(`
    select cast(min(moment) as varchar), cast(max(moment) as varchar)
    from (select cast(try_cast(c${table.monthly} as timestamptz) as timestamp) as moment from ${subquery(rows)} as changes) as moments
    where isfinite(moment) group by cast(moment as date) limit ${MOST_DAYS + 1}`);
  if (days.rows.length === 0) return;
  if (days.rows.length > MOST_DAYS)
    throw new Error(`the rows fall on over ${plural(MOST_DAYS, 'day')}; check their dates`);
  const moments = days.rows.flat().map((moment) => quoted(moment ?? ''));
  const months = await transaction.rows<Record<'low' | 'high' | 'month', string> & { fallback: string | null }>(`
    with children as (
      select oid, pg_get_expr(relpartbound, oid) as bound from pg_class
      where oid in (select inhrelid from pg_inherits where inhparent = ${quoted(table.sql)}::regclass)
    ),
    bounds as materialized (
      select
        coalesce(substring(bound from 'FROM [(]''([^'']+)'), '-infinity')::timestamptz as low,
        coalesce(substring(bound from 'TO [(]''([^'']+)'), 'infinity')::timestamptz as high
      from children where bound <> 'DEFAULT'
    ),
    moments as (select unnest(array[${moments.join(', ')}]::timestamptz[]) as moment)
    select distinct
      greatest(date_trunc('month', moment), (select max(high) from bounds where high <= moment)) as low,
      least(date_trunc('month', moment) + interval '1 month', (select min(low) from bounds where low > moment)) as high,
      to_char(moment, 'YYYYMM') as month,
      (select oid::regclass from children where bound = 'DEFAULT') as fallback
    from moments
    where not exists (select from bounds where moment >= low and moment < high)
    order by low`);
  if (months.length > MOST_NEW_PARTITIONS)
    throw new Error(
      `the rows span ${months.length} new months, and a push adds at most ${MOST_NEW_PARTITIONS} partitions; check their dates`,
    );

  const column = quote(table.columns[table.monthly]?.name ?? '');
  for (const { low, high, month, fallback } of months) {
    const inMonth = `${column} >= ${quoted(low)} and ${column} < ${quoted(high)}`;
    if (fallback && (await transaction.run(`select from ${fallback} where ${inMonth} limit 1`)) > 0) continue;
    await transaction.run(`
      create table ${await freeName(transaction, job.output.place, month)} partition of ${table.sql}
      for values from (${quoted(low)}) to (${quoted(high)})`);
  }
}

async function freeName(transaction: Transaction, place: string, month: string): Promise<string> {
  const [schema, table] = splitName(place);
  for (let number = 1; ; number++) {
    const suffix = `_${month}${number > 1 ? `_${number}` : ''}`;
    const fits = Buffer.byteLength(table + suffix) <= LONGEST_POSTGRES_NAME;
    const name = `${quote(schema)}.${quote((fits ? table : `bluebill_${checksum(table)}`) + suffix)}`;
    if ((await transaction.run(`select where to_regclass(${quoted(name)}) is null`)) > 0) return name;
  }
}
