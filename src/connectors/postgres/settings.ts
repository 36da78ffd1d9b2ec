import { z } from 'zod';
import { filledText, strict } from '../../core/scalars.js';
import { port } from '../../project/network-schema.js';
import { serverSettings } from '../shared/database/settings.js';

export const postgresConnection = strict({
  type: z.literal('postgres'),
  port: port.default(5432),
  ...serverSettings,
  publication: filledText.default('bluebill').describe('The publication that holds the tables of change feeds'),
  slot: filledText
    .pipe(z.string().regex(/^[a-z0-9_]{1,63}$/, 'expected up to 63 lower-case letters, digits and underscores'))
    .optional()
    .describe('The replication slot, which nothing else may use. By default bluebill_<database>'),
});

export type PostgresConnection = z.output<typeof postgresConnection>;
