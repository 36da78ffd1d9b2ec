import { z } from 'zod';
import { FORMAT_NAMES } from './formats.js';
import { count, filledText, flag, list, positiveCount, regex, strict, text } from './scalars.js';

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

const delimiter = filledText
  .transform((written) => (/^(\\t|tab)$/i.test(written) ? '\t' : written))
  .pipe(z.string().regex(/^[^\r\n"]+$/, 'must not hold a quote or a line break'));

/** How a delivered file is read. A change to any of these reprocesses the feed. */
export const readingSchema = strict({
  format: z.enum(FORMAT_NAMES).default('csv'),
  table: filledText.optional().describe('The one table to take from change events, such as billing.payments'),
  decimal_handling: z
    .enum(['precise', 'string', 'double'])
    .default('precise')
    .describe("The connector's decimal.handling.mode"),
  null_values: z.array(text).default([]).describe('Words that stand for no value, such as N/A'),
  max_unpacked_mb: positiveCount.optional().describe('The most that a packed file or a workbook may unpack to'),
  csv_options: strict({
    header: flag.default(true),
    columns: list.optional().describe('Names for the columns of a file without a header'),
    skip_rows: count.optional().describe('How many lines lie above the header'),
    totals_row: z.enum(['detect', 'last', 'none']).default('detect').describe('Whether the last row is a total'),
    delimiter: delimiter.optional(),
    quote: text.pipe(z.string().max(1, 'expected one character, or "" for none')).default('"'),
    escape: text.pipe(z.string().length(1, 'expected one character')).optional(),
    encoding: filledText.optional().describe('For files that are not Unicode, such as windows-1250'),
    decimal_separator: z.enum(['.', ',']).optional(),
    fill_down: list.optional().describe('Delivered columns in which an empty cell takes the value above it'),
    inferSchema: flag.optional().describe('Has no effect: types come from the contract'),
  })
    .refine((options) => !options.header || !options.columns, { path: ['columns'], message: 'needs header: false' })
    .prefault({}),
  json_options: strict({
    records_path: filledText.optional().describe('Where the records sit in a wrapper object, such as result.items'),
  }).prefault({}),
  xlsx_options: strict({
    sheet: filledText.optional().describe('A name, or a position counted from 1'),
  }).prefault({}),
  xml_options: strict({
    records_path: filledText.describe('The elements that are records, from the root, such as Orders.Order'),
  }).optional(),
  fixed_width_options: strict({
    columns: z
      .array(strict({ name: filledText, start: positiveCount.describe('In characters, from 1'), width: positiveCount }))
      .min(1, 'needs at least one column'),
  }).optional(),
});

export const documentSchema = strict({ ...selection, ...readingSchema.shape });

export type DocumentSettings = z.output<typeof documentSchema>;
export type ReadingSettings = z.output<typeof readingSchema>;

export function readingSettings(document: DocumentSettings): ReadingSettings {
  const entries = Object.entries(document).filter(([key]) => key in readingSchema.shape);
  return Object.fromEntries(entries) as ReadingSettings;
}
