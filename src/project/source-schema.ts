import { z } from 'zod';
import { filledText, flag, list, strict, text } from '../core/scalars.js';
import { type DocumentSettings, documentSchema } from './document-schema.js';

const common = {
  extends: list.optional().describe('Files whose settings this one starts from'),
  version: text.optional(),
  description: text.optional(),
  entity_code: filledText.optional(),
  region: filledText.optional(),
  feed: filledText.optional().describe('Tells apart the feeds that share one contract'),
  enabled: flag.default(true).describe('When false, nothing new is ingested; what was loaded stays'),
  connection: strict({ connection_ref: filledText.describe('A connection of profiles.yml') }),
  document: documentSchema.prefault({}),
  contract: strict({ contract_path: filledText.describe('Relative to the project') }).optional(),
  transformations: strict({ custom_module: text.optional(), custom_function: text.optional() })
    .optional()
    .describe('Python is not run: put the same logic in transform.sql'),
  meta: z.unknown().optional(),
};

/** A source.yaml. Each connector adds its own blocks to this interface. */
export interface SourceSettings extends z.output<z.ZodObject<typeof common>> {
  document: DocumentSettings;
}

export function sourceSchema(blocks: readonly { key: string; schema: z.ZodType }[]): z.ZodType<SourceSettings> {
  const schema = strict({ ...common, ...Object.fromEntries(blocks.map(({ key, schema }) => [key, schema])) });
  // For editors, which see one file at a time.
  const either = [{ required: ['extends'] }, { required: ['connection'] }];
  return schema.meta({ required: [], anyOf: either }) as z.ZodType as z.ZodType<SourceSettings>;
}
