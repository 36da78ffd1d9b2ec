import { z } from 'zod';
import { count, filledText, flag, list, positiveCount, strict, text } from '../core/scalars.js';

const delimiter = filledText
  .transform((written) => (/^(\\t|tab)$/i.test(written) ? '\t' : written))
  .pipe(z.string().regex(/^[^\r\n"]+$/, 'must not hold a quote or a line break'));

/** The settings that several formats read. */
export const sharedSettings = {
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
};

/** How a delivered file is read. A format adds its own `options` to this interface. */
export interface ReadingSettings extends z.output<z.ZodObject<typeof sharedSettings>> {
  format: string;
}
