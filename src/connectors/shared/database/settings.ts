import { z } from 'zod';
import { caFile, host, networkSettings, port, timeout } from '../../../project/network-schema.js';
import { filledText, positiveCount, strict, text } from '../../../project/scalars.js';

const server = {
  host,
  database: filledText,
  username: filledText,
  password: text.default(''),
  sslmode: z
    .enum(['verify-full', 'require', 'disable'])
    .optional()
    .describe('By default verify-full, but disable for this machine. require encrypts and trusts any certificate'),
  ca_file: caFile,
  query_timeout: timeout.prefault('15m').describe('How long a query may send nothing'),
  max_connections: positiveCount.default(4).describe('Feeds extracted at once'),
  ...networkSettings,
};

export const postgresConnection = strict({
  type: z.literal('postgres'),
  port: port.default(5432),
  ...server,
  publication: filledText.default('bluebill').describe('The publication that holds the tables of change feeds'),
  slot: filledText
    .pipe(z.string().regex(/^[a-z0-9_]{1,63}$/, 'expected up to 63 lower-case letters, digits and underscores'))
    .optional()
    .describe('The replication slot, which nothing else may use. By default bluebill_<database>'),
});
export const mysqlConnection = strict({ type: z.literal('mysql'), port: port.default(3306), ...server });
export const mariadbConnection = strict({ ...mysqlConnection.shape, type: z.literal('mariadb') });

export type PostgresConnection = z.output<typeof postgresConnection>;
export type DatabaseConnection = z.output<
  typeof postgresConnection | typeof mysqlConnection | typeof mariadbConnection
>;
