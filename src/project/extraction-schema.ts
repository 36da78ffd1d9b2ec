import { z } from 'zod';
import { headers } from '../connectors/http/settings.js';
import { count, duration, filledText, list, positiveCount, strict, text } from './scalars.js';

const lookBack = z
  .union(
    [
      count.transform((amount) => ({ kind: 'number' as const, amount })),
      duration.transform((amount) => ({ kind: 'time' as const, amount })),
    ],
    'expected a duration such as 10m, or a number',
  )
  .optional()
  .describe('How far before the last value to start again. By default 10m for times and 1000 for numbers');

export const databaseSchema = strict({
  table: filledText.optional().describe('A table or view, such as billing.invoices'),
  query: filledText.optional().describe("One select, in the database's own SQL"),
  order_by: list.default([]).describe('Columns that order the rows, and with them the lines of a document'),
  incremental: strict({
    column: filledText.describe('A timestamp, date or number that rises whenever a row changes'),
    look_back: lookBack,
    document_key: list.optional().describe('Rows that share these columns are extracted together'),
  }).optional(),
}).refine(({ table, query }) => (table === undefined) !== (query === undefined), 'give either table or query');

const everyPaging = {
  size: positiveCount.optional().describe('Records a page'),
  size_param: filledText.default('limit'),
  has_more: filledText.optional().describe('The field that is false on the last page'),
  total: filledText.optional().describe('The field that counts the records of all pages'),
  max_pages: positiveCount.default(100_000),
};

const paging = z.discriminatedUnion(
  'type',
  [
    strict({ type: z.literal('none') }),
    strict({ type: z.literal('page'), param: filledText.default('page'), start: count.default(1), ...everyPaging }),
    strict({ type: z.literal('offset'), param: filledText.default('offset'), start: count.default(0), ...everyPaging }),
    strict({
      type: z.literal('cursor'),
      param: filledText.default('cursor'),
      next: filledText.optional().describe('The field of the answer that holds the next cursor'),
      last_record: filledText.optional().describe('The field of the last record that is the next cursor'),
      ...everyPaging,
    }).refine(({ next, last_record }) => !next !== !last_record, 'cursor paging takes either next or last_record'),
    strict({
      type: z.literal('link'),
      next: filledText.optional().describe('The field that holds the next URL; by default the Link header'),
      ...everyPaging,
    }),
  ],
  'expected page, offset, cursor, link or none',
);

export const apiSchema = strict({
  path: text
    .pipe(z.string().refine((path) => !/^[a-z]+:\/\//i.test(path), 'give the host as base_url in profiles.yml'))
    .prefault('')
    .describe('Under base_url'),
  method: z.enum(['GET', 'POST']).default('GET'),
  params: z.record(z.string(), z.union([text, z.array(text)], 'expected text or a list')).default({}),
  headers,
  body: z.unknown().optional().describe('Sent as JSON with each POST'),
  paging: paging.optional(),
  incremental: strict({
    param: filledText.describe('The query parameter that takes the start, such as updated_since'),
    field: filledText.optional().describe("The records' field to resume from; by default the time of the last run"),
    template: z.string().includes('{start}', 'must hold {start}').default('{start}').describe("The parameter's value"),
    start: filledText.optional().describe('Sent on the first run'),
    format: z.enum(['iso', 'date', 'epoch_seconds', 'epoch_millis']).default('iso').describe('How a time is sent'),
    look_back: lookBack,
  }).optional(),
}).refine(({ method, body }) => body === undefined || method === 'POST', 'a body needs method: POST');

export type LookBack = z.output<typeof lookBack>;
export type DatabaseSettings = z.output<typeof databaseSchema>;
export type ApiSettings = z.output<typeof apiSchema>;
export type Paging = Exclude<z.output<typeof paging>, { type: 'none' }>;
