import path from 'node:path';
import type { Session } from '../../core/session.js';
import { disarmed, disarmedSql } from '../../core/spreadsheet.js';
import { identifier, identifiers, literal, relation, subquery } from '../../core/sql.js';
import { expectIntact, isWrittenSince } from '../checksums.js';
import type { Sessions } from '../store.js';
import type { ExportOptions, Tables } from '../tables.js';
import { changesSql } from './change-log.js';
import { compactTable } from './compact.js';
import { dropTable, filesOf } from './file-tables.js';
import { DuckDbTable } from './model-table.js';
import { type ParquetFile, readParquetSql } from './parquet.js';
import { parquetSafeSql } from './stored-types.js';
import { ParquetTableWriter } from './table-writer.js';
import { createViewSql } from './views.js';

/** Generated tables are lists of Parquet files, and hand-written models are tables of the state database. */
export function parquetTables(sql: Sessions, dataDir: string, openedAt: number): Tables {
  const intact = new Set<string>();

  async function expectFilesIntact(files: readonly ParquetFile[]): Promise<void> {
    const unchecked = files
      .map((file) => file.path)
      .filter((file) => !intact.has(file) && !isWrittenSince(path.join(dataDir, file), openedAt));
    await expectIntact(dataDir, unchecked);
    for (const file of unchecked) intact.add(file);
  }

  return {
    writer: (session, table, log) => new ParquetTableWriter(session, dataDir, table, log),
    modelTable: (session, name) => new DuckDbTable(session, name),
    async createView(session, name, query) {
      await session.run(await createViewSql(session, name, query));
    },
    changesAfter: (session, table, step) => changesSql(session, dataDir, table, step),
    async rowsOfDeliveries(session, table, first, last) {
      const files = await filesOf(session, table, `last_delivery >= ${first} and first_delivery <= ${last}`);
      if (files.length === 0) return undefined;
      await expectFilesIntact(files);
      return `select * from ${subquery(readParquetSql(dataDir, files))} where _delivery_id between ${first} and ${last}`;
    },
    expectIntact: async (session, table) => expectFilesIntact(await filesOf(session, table)),
    drop: dropTable,
    compact: (record, { dryRun }) => sql.use((session) => compactTable(session, dataDir, record, dryRun)),
    exportTable: (name, location, options) => sql.use((session) => exportTable(session, name, location, options)),
  };
}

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
