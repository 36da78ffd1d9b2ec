import fs from 'node:fs';
import { pipeline } from 'node:stream/promises';
import pg from 'pg';
import copyStreams from 'pg-copy-streams';
import { retry } from '../../../core/retry.js';
import type { OutputScope } from '../../../push/output.js';
import { withLine } from '../../shared/line.js';
import { connectPostgres, postgresFaults } from '../client.js';
import type { PostgresConnection } from '../settings.js';

export const quote = pg.escapeIdentifier;
export const quoted = pg.escapeLiteral;

/** One transaction, in UTC. Unless it commits, it leaves nothing behind. */
export interface Transaction {
  /** Gives the number of rows that the last statement changed. */
  run(sql: string): Promise<number>;
  /** Values arrive as text. */
  rows<Row>(sql: string): Promise<Row[]>;
  copyIn(table: string, csvFile: string): Promise<void>;
}

const FIT = "change the model, or the table's column";
const faults = postgresFaults({
  '22003': FIT,
  '22007': FIT,
  '22021': 'PostgreSQL holds no NUL character; take it out in the model',
  '22P02': FIT,
  '23502': 'give the column a value in the model, or a default in the table',
  '23505': 'give the output a unique_key that the table can hold',
  '25006': 'connect to the primary, as a user who may write',
  '42501':
    'this user needs create on the schema, temporary on the database, and to own a table whose columns or partitions must be added',
  '42704': 'create the type, or correct column_types',
  '55P03': 'another session holds a lock on the table; end it, or raise timeout',
});

/** Runs `work` in a transaction, again after a fault that may pass. It is for `work` to commit. */
export function inTransaction<T>(
  { connection, projectDir, signal }: OutputScope<PostgresConnection>,
  work: (transaction: Transaction) => Promise<T>,
): Promise<T> {
  return retry({ ...connection, signal }, () =>
    withLine({ connection, projectDir, faults, signal }, async (line) => {
      const client = await connectPostgres(connection, line);
      const query = async (sql: string): Promise<pg.QueryResult> =>
        [await line.wait(client.query(sql))].flat().at(-1) as pg.QueryResult;
      // Local settings, so that they also hold behind a transaction pooler. The server ends a transaction whose
      // client vanished without a word, which would otherwise keep its locks.
      await query(`
        begin isolation level read committed;
        set local timezone = 'UTC'; set local datestyle = 'ISO'; set local extra_float_digits = 3; set local jit = off;
        set local lock_timeout = ${Math.ceil(connection.timeout)};
        set local idle_in_transaction_session_timeout = ${Math.ceil(connection.query_timeout)}`);
      line.allowSilence('query_timeout');
      const result = await work({
        run: async (sql) => (await query(sql)).rowCount ?? 0,
        rows: async (sql) => (await query(sql)).rows,
        copyIn: (table, file) =>
          line.wait(
            pipeline(
              fs.createReadStream(file, { highWaterMark: 2 ** 20 }),
              client.query(copyStreams.from(`copy ${table} from stdin (format csv)`)),
            ),
          ),
      });
      line.allowSilence('timeout');
      await line.wait(client.end()).catch(() => undefined);
      return result;
    }),
  );
}
