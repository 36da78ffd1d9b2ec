import type { z } from 'zod';
import { filledText, list, strict } from '../../../core/scalars.js';
import type { Feed } from '../../../project/feeds.js';
import type { FeedBlock, FeedProblem } from '../../../project/registry.js';
import { extractionProblems, lookBack, plainCsvProblems } from '../feed-checks.js';

const databaseSchema = strict({
  table: filledText.optional().describe('A table or view, such as billing.invoices'),
  query: filledText.optional().describe("One select, in the database's own SQL"),
  order_by: list.default([]).describe('Columns that order the rows, and with them the lines of a document'),
  incremental: strict({
    column: filledText.describe('A timestamp, date or number that rises whenever a row changes'),
    look_back: lookBack,
    document_key: list.optional().describe('Rows that share these columns are extracted together'),
  }).optional(),
}).refine(({ table, query }) => (table === undefined) !== (query === undefined), 'give either table or query');

export type DatabaseSettings = z.output<typeof databaseSchema>;

declare module '../../../project/source-schema.js' {
  interface SourceSettings {
    database?: DatabaseSettings;
  }
}

export const databaseBlock: FeedBlock = {
  key: 'database',
  schema: databaseSchema.optional().describe('What to read from a database connection'),
  isQuery: true,
  hasNoTotals: true,
};

export function databaseProblems(feed: Feed): FeedProblem[] {
  return [
    ...extractionProblems(feed, 'database', feed.source.database, 'database: { table: invoices }'),
    ...plainCsvProblems(feed, 'database rows'),
  ];
}
