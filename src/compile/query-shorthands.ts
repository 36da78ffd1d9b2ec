import { escapeGlob, literal } from '../core/sql.js';
import { codeOnly } from './sql-text.js';

const SHOW_TABLES = /^\s*(?:--.*\s+)*show\s+tables\s+(?:in|from)\s+(?:\w+\.)?(\w+)(?:\s+like\s+'([^']*)')?\s*;?\s*$/i;

/** Rewrites the two Databricks forms that people use to look around: SHOW TABLES IN … LIKE, and csv.`folder`. */
export function expandShorthands(sql: string): string {
  const [, schema, pattern = '*'] = SHOW_TABLES.exec(sql) ?? [];
  if (schema !== undefined) {
    return `select table_name as name from information_schema.tables
      where lower(table_schema) = lower(${literal(schema)}) and lower(table_name) glob lower(${literal(pattern)}) order by name`;
  }
  const code = codeOnly(sql);
  return sql.replace(/\b(csv|parquet)\.`([^`]+)`/gi, (form, format: string, location: string, offset: number) => {
    if (code[offset] === ' ') return form;
    const extension = format.toLowerCase();
    const files = /\*|\.\w+$/.test(location)
      ? location
      : `${escapeGlob(location.replace(/\/$/, ''))}/**/*.${extension}`;
    return `read_${extension}(${literal(files)}, union_by_name = true${extension === 'csv' ? ', all_varchar = true, null_padding = true' : ''})`;
  });
}
