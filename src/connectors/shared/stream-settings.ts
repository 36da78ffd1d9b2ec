import type { z } from 'zod';
import { filledText, strict } from '../../core/scalars.js';
import type { Feed } from '../../project/feeds.js';
import type { FeedBlock, FeedProblem } from '../../project/registry.js';

const streamSchema = strict({
  topic: filledText
    .optional()
    .describe("By default the connection's topic_prefix, then document.table or the feed key"),
  accept_loss: filledText
    .optional()
    .describe('Any new label, such as a date, lets a Kafka feed go on once past messages that are gone'),
  snapshot: filledText.optional().describe('Any new label, such as a date, takes a new snapshot of a replicated table'),
});

declare module '../../project/source-schema.js' {
  interface SourceSettings {
    stream: z.output<typeof streamSchema>;
  }
}

export const streamBlock: FeedBlock = {
  key: 'stream',
  schema: streamSchema.prefault({}).describe('How to read from a kafka connection, or by logical replication'),
};

export function streamProblems({ source }: Feed): FeedProblem[] {
  return [[source.document.file_date, ['document', 'file_date'], 'a stream has no files; remove file_date']];
}
