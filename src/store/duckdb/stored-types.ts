import type { Column } from '../../core/session.js';
import { identifier, subquery } from '../../core/sql.js';

/** Parquet would turn a HUGEINT, the type of every integer sum, into a double, and cut an interval to milliseconds. */
function storedType(type: string): string {
  return type.replace(
    /"[^"]*"|'[^']*'|\b(HUGEINT|UHUGEINT|BIGNUM|INTERVAL|BIT|TIME WITH TIME ZONE)\b/g,
    (token, name?: string) => {
      if (name === undefined) return token;
      return name === 'HUGEINT' ? 'DECIMAL(38,0)' : 'VARCHAR';
    },
  );
}

function castColumns(columns: readonly Column[], from: string, typeOf: (type: string) => string): string {
  const casts = columns
    .filter(({ type }) => storedType(type) !== type)
    .map(({ name, type }) => `cast(${identifier(name)} as ${typeOf(type)}) as ${identifier(name)}`);
  return casts.length > 0 ? `select * replace (${casts.join(', ')}) from ${subquery(from)}` : from;
}

/** A query's rows in types that Parquet holds exactly. */
export function parquetSafeSql(sql: string, columns: readonly Column[]): string {
  return castColumns(columns, sql, storedType);
}

/** Such rows in their own types again. */
export function restoredSql(sql: string, columns: readonly Column[]): string {
  return castColumns(columns, sql, (type) => type);
}
