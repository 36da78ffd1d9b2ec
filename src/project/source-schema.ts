import { z } from 'zod';
import { piSchema } from '../connectors/pi/feed-settings.js';
import { documentSchema } from './document-schema.js';
import { apiSchema, databaseSchema } from './extraction-schema.js';
import { filledText, flag, list, strict, text } from './scalars.js';
import { streamSchema } from './stream-schema.js';

export const sourceSchema = strict({
  extends: list.optional().describe('Files whose settings this one starts from'),
  version: text.optional(),
  description: text.optional(),
  entity_code: filledText.optional(),
  region: filledText.optional(),
  feed: filledText.optional().describe('Tells apart the feeds that share one contract'),
  enabled: flag.default(true).describe('When false, nothing new is ingested; what was loaded stays'),
  connection: strict({ connection_ref: filledText.describe('A connection of profiles.yml') }),
  document: documentSchema.prefault({}),
  api: apiSchema.optional().describe('What to ask of an http connection'),
  database: databaseSchema.optional().describe('What to read from a database connection'),
  pi: piSchema.optional().describe('What to read from a pi connection'),
  stream: streamSchema.prefault({}).describe('How to read from a kafka connection, or by logical replication'),
  contract: strict({ contract_path: filledText.describe('Relative to the project') }).optional(),
  transformations: strict({ custom_module: text.optional(), custom_function: text.optional() })
    .optional()
    .describe('Python is not run: put the same logic in transform.sql'),
  meta: z.unknown().optional(),
})
  // For editors, which see one file at a time.
  .meta({ required: [], anyOf: [{ required: ['extends'] }, { required: ['connection'] }] });

export type SourceSettings = z.output<typeof sourceSchema>;
