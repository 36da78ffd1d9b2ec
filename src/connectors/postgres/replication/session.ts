import pg from 'pg';
import { codeOf } from '../../../core/retry.js';
import { type Line, withLine } from '../../shared/line.js';
import { connectPostgres, postgresFaults } from '../client.js';
import type { PostgresConnection } from '../settings.js';

export interface Server {
  readonly connection: PostgresConnection;
  readonly projectDir: string;
}

export interface Session {
  readonly connection: PostgresConnection;
  readonly client: pg.Client;
  readonly line: Line;
  /** Every value is text. A replication connection takes no parameters, so quote them with `quoted`. */
  rows<Row>(sql: string): Promise<Row[]>;
}

export const quoted: (text: string) => string = pg.escapeLiteral;
export const named: (identifier: string) => string = pg.escapeIdentifier;

// The server prints values by these, in snapshots and in the stream. Row security would silently hide rows.
const SETTINGS = `set timezone = 'UTC'; set datestyle = 'ISO'; set intervalstyle = 'iso_8601';
  set extra_float_digits = 3; set bytea_output = 'hex'; set row_security = off; set statement_timeout = 0;
  set idle_in_transaction_session_timeout = 0`;

const OBJECT_IN_USE = '55006';

/** Connects, runs `work`, and always disconnects. */
export function withSession<T>(
  { connection, projectDir }: Server,
  options: { readonly replicates: boolean; readonly signal?: AbortSignal },
  work: (session: Session) => Promise<T>,
): Promise<T> {
  const usual = postgresFaults({
    '28000': 'allow this user and host in pg_hba.conf',
    '42501': `the user needs usage on the schema, select on each table, bypassrls where it has row security, and: alter role ${named(connection.username)} replication`,
    '53400': 'a snapshot needs one slot beside the lasting one',
  });
  const faults = { ...usual, isPassing: (error: Error) => usual.isPassing(error) || codeOf(error) === OBJECT_IN_USE };
  return withLine({ connection, projectDir, faults, signal: options.signal }, async (line) => {
    const extra = options.replicates ? { replication: 'database' } : {};
    const client = await connectPostgres(connection, line, extra as pg.ClientConfig);
    await line.wait(client.query(SETTINGS));
    const rows = async <Row>(sql: string): Promise<Row[]> => (await line.wait(client.query(sql))).rows;
    const result = await work({ connection, client, line, rows });
    await line.wait(client.end()).catch(() => undefined);
    return result;
  });
}

/** `16/B374D848` as a number. */
export function parseLsn(text: string): bigint {
  const [high, low] = text.split('/');
  return (BigInt(`0x${high}`) << 32n) | BigInt(`0x${low}`);
}

export function formatLsn(lsn: bigint): string {
  return `${(lsn >> 32n).toString(16)}/${(lsn & 0xffff_ffffn).toString(16)}`.toUpperCase();
}
