import type { Session } from '../../core/session.js';
import { disarmed, disarmedSql } from '../../core/spreadsheet.js';
import { identifier, identifiers, literal, relation } from '../../core/sql.js';
import type { ExportOptions } from '../tables.js';
import { parquetSafeSql } from './stored-types.js';

export async function exportTable(
  session: Session,
  name: string,
  location: string,
  { format, partitionBy, escapeFormulas }: ExportOptions,
): Promise<void> {
  const table = `from ${relation(name)}`;
  const columns = await session.describe(table);
  const asText = columns.map(({ name: column, type }) => {
    const isText = /^(VARCHAR|JSON|ENUM\(.*\))$/.test(type) && !partitionBy.includes(column);
    return `${isText ? disarmedSql(`cast(${identifier(column)} as varchar)`) : identifier(column)} as ${identifier(disarmed(column))}`;
  });
  const csv = escapeFormulas ? `select ${asText.join(', ')} ${table}` : table;
  const partitioned =
    partitionBy.length > 0 ? `, partition_by (${identifiers(partitionBy)}), write_partition_columns true` : '';
  await session.run(
    `copy (${format === 'csv' ? csv : parquetSafeSql(table, columns)}) to ${literal(location)} (format ${format}${partitioned})`,
  );
}
