import { literal } from '../../src/core/sql.js';
import { Database } from '../../src/store/duckdb/session.js';

// Starting DuckDB takes longer than most queries, so a reader that is done is kept, and attaches the next warehouse.
const idle: Database[] = [];

export async function readWarehouse(file: string, sql: string) {
  // A file that is read again may have been damaged or put back by the test.
  const reader = idle.pop() ?? (await Database.open(':memory:', { threads: '1', enable_external_file_cache: 'false' }));
  try {
    return await reader.use(async (session) => {
      await session.run(`attach ${literal(file)} as warehouse (read_only); use warehouse`);
      return (await session.text(sql)).rows;
    });
  } finally {
    await reader.use((session) => session.run('detach database if exists warehouse'));
    idle.push(reader);
  }
}
