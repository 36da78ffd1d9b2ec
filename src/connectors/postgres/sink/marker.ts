import { splitName } from '../../../core/sql.js';
import { quote, quoted, type Transaction } from './client.js';
import { tableSql } from './table.js';

// Each push leaves a token beside its table, in the same transaction. If the state database has another, then one of the two
// was restored, or a push was killed between their commits.

function markerSql(place: string): string {
  return `${quote(splitName(place)[0])}._bluebill_outputs`;
}

/** Waits for any other push to this table, such as a killed one that is still committing. Gives its token, if any. */
export async function lockMarker(transaction: Transaction, place: string): Promise<string | undefined> {
  const [schema, table] = splitName(place);
  const marker = markerSql(place);
  // "if not exists" would need the right to create, even when there is nothing to create.
  const [found] = await transaction.rows<Record<'schema' | 'marker', string | null>>(`
    select pg_advisory_xact_lock(hashtextextended(${quoted(`bluebill ${place}`)}, 0));
    select to_regnamespace(${quoted(quote(schema))}) as schema, to_regclass(${quoted(marker)}) as marker`);
  if (!found?.schema) await transaction.run(`create schema ${quote(schema)}`);
  if (!found?.marker)
    await transaction.run(
      `create table ${marker} (table_name text primary key, token text not null, pushed_at timestamptz not null)`,
    );
  const [row] = await transaction.rows<{ token: string }>(
    `select token from ${marker} where table_name = ${quoted(table)}`,
  );
  return row?.token;
}

export async function setMarker(transaction: Transaction, place: string, token: string): Promise<void> {
  await transaction.run(`
    insert into ${markerSql(place)} values (${quoted(splitName(place)[1])}, ${quoted(token)}, now())
    on conflict (table_name) do update set token = excluded.token, pushed_at = excluded.pushed_at`);
}

/** The files of the table and its partitions. A truncate, a drop or the restore of one table gives new ones. */
export async function filesOf(transaction: Transaction, place: string): Promise<string[]> {
  const table = `to_regclass(${quoted(tableSql(place))})`;
  const rows = await transaction.rows<{ file: string }>(`
    select oid || ':' || relfilenode as file from pg_class
    where oid = any (array(select ${table}::oid union select relid::oid from pg_partition_tree(${table})))`);
  return rows.map(({ file }) => file);
}
