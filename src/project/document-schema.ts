import { z } from 'zod';
import { filledText, flag, regex, strict, text } from '../core/scalars.js';
import { readingSchema } from '../formats/registry.js';
import type { ReadingSettings } from '../formats/settings.js';

/** Which files a feed takes from its connection. */
const selection = {
  document_type: filledText.optional(),
  path: text.default('').describe("A folder under the connection's root"),
  file_pattern: filledText.optional().describe('A glob such as *.csv; ** also looks in folders below'),
  member_pattern: filledText.optional().describe('Which files to take from a zip archive'),
  in_place: flag.default(false).describe('Reads Parquet in a folder where it lies, with no copy in raw'),
  file_date: strict({ regex, order: z.enum(['ymd', 'dmy', 'mdy']).default('ymd') })
    .optional()
    .describe('Three groups that give the date in the file name. Orders deliveries and adds download_date'),
  order: z
    .enum(['time', 'arrival'])
    .default('time')
    .describe('Ranks deliveries by file date, else modification time; or as they arrived'),
};

export const documentSchema = strict({ ...selection, ...readingSchema.shape });

export type DocumentSettings = z.output<z.ZodObject<typeof selection>> & ReadingSettings;

export function readingSettings(document: DocumentSettings): ReadingSettings {
  const entries = Object.entries(document).filter(([key]) => key in readingSchema.shape);
  return Object.fromEntries(entries) as unknown as ReadingSettings;
}
