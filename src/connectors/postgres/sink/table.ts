import type { Column } from '../../../core/session.js';
import { splitName } from '../../../core/sql.js';
import type { OutputJob } from '../../../push/output.js';
import { quote, quoted, type Transaction } from './client.js';
import { LONGEST_POSTGRES_NAME } from './rules.js';
import { naturalType, type TableColumn } from './types.js';

/** The target table, as it stands once it has all that the model needs. */
export interface Table {
  /** Quoted, with its schema. */
  readonly sql: string;
  /** In the order of the job's columns. */
  readonly columns: readonly TableColumn[];
  /** Which of them it is partitioned by, if by a range of dates or times. */
  readonly monthly?: number;
}

type Job = OutputJob<unknown>;
type Found = TableColumn & { readonly is_range_key: 't' | 'f' };

export function tableSql(place: string): string {
  return splitName(place).map(quote).join('.');
}

/** Creates the table, or the columns that it lacks. It never alters or drops one. */
export async function prepareTable(transaction: Transaction, job: Job): Promise<Table> {
  const { output, columns } = job;
  const sql = tableSql(output.place);
  let found = await columnsOf(transaction, sql);
  const missing = columns.filter((column) => !counterpart(column, found));
  if (missing.length > 0) {
    const definitions = missing.map((column) => definition(column, job));
    await transaction.run(
      found.length === 0
        ? createSql(sql, definitions, job)
        : `alter table ${sql} ${definitions.map((column) => `add column ${column}`).join(', ')}`,
    );
    found = await columnsOf(transaction, sql);
  }
  const own = columns.map((column) => counterpart(column, found) as Found);
  const monthly = own.findIndex(({ is_range_key, base }) => is_range_key === 't' && /^(date|timestamp)/.test(base));
  return { sql, columns: own, monthly: monthly < 0 ? undefined : monthly };
}

/** The planner takes an index for dearer than it is, and would read a table of millions to change a few rows. */
export async function preferIndex(transaction: Transaction, table: Table, { columns, key }: Job): Promise<void> {
  const names = key.map((column) => quoted(table.columns[columns.indexOf(column)]?.name ?? ''));
  await transaction.run(`
    select set_config('enable_hashjoin', 'off', true), set_config('enable_mergejoin', 'off', true),
      set_config('enable_seqscan', 'off', true)
    from pg_index
    where indrelid = ${quoted(table.sql)}::regclass and indisvalid and indpred is null
      and (indkey::int2[])[0:${key.length - 1}]
        @> array(select attnum from pg_attribute where attrelid = indrelid and attname in (${names.join(', ')}))`);
}

/** From old statistics the planner may take the table for tiny, and read it again for each row while it grows. */
export async function preferHashing(transaction: Transaction): Promise<void> {
  await transaction.run('set local enable_nestloop = off');
}

function counterpart({ name }: Column, found: readonly Found[]): Found | undefined {
  return (
    found.find((column) => column.name === name) ??
    found.find((column) => column.name.toLowerCase() === name.toLowerCase())
  );
}

function columnsOf(transaction: Transaction, table: string): Promise<Found[]> {
  return transaction.rows(`
    select
      attname as name, format_type(atttypid, atttypmod) as type, coalesce(base.typname, own.typname) as base,
      exists (
        select from pg_partitioned_table
        where partrelid = attrelid and partstrat = 'r' and partnatts = 1 and partattrs[0] = attnum
      ) as is_range_key
    from pg_attribute
    join pg_type as own on own.oid = atttypid
    left join pg_type as base on base.oid = own.typbasetype
    where attrelid = to_regclass(${quoted(table)}) and attnum > 0 and not attisdropped`);
}

function definition(column: Column, { output }: Job): string {
  if (Buffer.byteLength(column.name) > LONGEST_POSTGRES_NAME)
    throw new Error(
      `PostgreSQL would cut the name "${column.name}" at ${LONGEST_POSTGRES_NAME} bytes; rename the column`,
    );
  const declared = Object.entries(output.columnTypes).find(
    ([name]) => name.toLowerCase() === column.name.toLowerCase(),
  );
  return `${quote(column.name)} ${declared?.[1] ?? naturalType(column)}`;
}

/** PostgreSQL wants the partition column in the primary key. The push keeps the key unique across partitions. */
function createSql(table: string, definitions: readonly string[], { key, partitionField }: Job): string {
  const primary = new Set([...key, ...(partitionField ? [partitionField] : [])].map(({ name }) => quote(name)));
  const partitioning = partitionField ? ` partition by range (${quote(partitionField.name)})` : '';
  return `create table ${table} (${definitions.join(', ')}, primary key (${[...primary].join(', ')}))${partitioning}`;
}
