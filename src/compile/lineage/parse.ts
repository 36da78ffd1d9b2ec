import type { Session } from '../../core/session.js';
import { literals } from '../../core/sql.js';
import type { Parsed } from './syntax-tree.js';

/** Asks DuckDB's parser for each query's tree. Nothing is bound or run. */
export async function parseQueries(session: Session, queries: readonly string[]): Promise<Map<string, Parsed>> {
  const distinct = [...new Set(queries)];
  if (distinct.length === 0) return new Map();
  const { rows } = await session.text(
    `select json_serialize_sql(sql) from unnest([${literals(distinct)}]) as queries (sql)`,
  );
  return new Map(distinct.map((sql, index) => [sql, treeOf(rows[index]?.[0] ?? '')]));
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
