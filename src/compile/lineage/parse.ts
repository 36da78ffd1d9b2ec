import type { Session } from '../../core/session.js';
import { literals } from '../../core/sql.js';
import type { Parsed } from './syntax-tree.js';

/** Asks DuckDB's parser for each query's tree. Nothing is bound or run. */
export async function parseQueries(session: Session, queries: readonly string[]): Promise<(sql: string) => Parsed> {
  const distinct = [...new Set(queries)];
  const asked = `select json_serialize_sql(sql) from unnest([${literals(distinct)}]) as queries (sql)`;
  const rows = distinct.length > 0 ? (await session.text(asked)).rows : [];
  const trees = new Map(distinct.map((sql, index) => [sql, treeOf(rows[index]?.[0] ?? '')]));
  return (sql) => trees.get(sql) ?? { error: 'its SQL was not parsed' };
}

function treeOf(json: string): Parsed {
  // A constant such as 1e999 is written as a bare Infinity, which is no JSON.
  const { statements, error_message } = JSON.parse(json.replace(/"value":-?(Infinity|NaN)\b/g, '"value":null'));
  if (statements?.length === 1) return statements[0].node;
  const isPivot = /^Only SELECT/.test(error_message ?? '');
  return {
    error: isPivot ? 'the columns of a pivot depend on its data' : `its SQL cannot be parsed: ${error_message}`,
  };
}
