import { z } from 'zod';
import { duration, list, positiveCount, strict } from '../../core/scalars.js';
import type { Feed } from '../../project/feeds.js';
import type { FeedBlock, FeedProblem } from '../../project/registry.js';
import { plainCsvProblems } from '../shared/feed-checks.js';

const DEFAULT_OFFSET_DAYS = 30;
const LONGEST_OFFSET_DAYS = 20_000;

const startOffsetDays = positiveCount
  .pipe(z.number().max(LONGEST_OFFSET_DAYS, `must be ${LONGEST_OFFSET_DAYS} or less`))
  .default(DEFAULT_OFFSET_DAYS)
  .describe('How far back the first run reads. Raising it reads the earlier days too');

const lookBack = duration
  .pipe(z.number().max(LONGEST_OFFSET_DAYS * 86_400_000, `must be ${LONGEST_OFFSET_DAYS}d or less`))
  .describe('How much is read again, to see late and edited records');

const databases = list.default([]).describe('AF databases. By default all but Configuration');

const piSchema = z.discriminatedUnion(
  'read',
  [
    strict({
      read: z.literal('recorded'),
      tags: list
        .pipe(z.array(z.string()).min(1, 'name at least one tag'))
        .describe('Names, in which * and ? are wildcards'),
      start_offset_days: startOffsetDays,
      look_back: lookBack.prefault('1h'),
    }),
    strict({ read: z.literal('elements'), databases }),
    strict({
      read: z.literal('event_frames'),
      databases,
      start_offset_days: startOffsetDays,
      look_back: lookBack.prefault('1d'),
    }),
  ],
  'expected read: recorded, elements or event_frames',
);

export type PiSettings = z.output<typeof piSchema>;
export type PiReading<Read extends PiSettings['read']> = Extract<PiSettings, { read: Read }>;

declare module '../../project/source-schema.js' {
  interface SourceSettings {
    pi?: PiSettings;
  }
}

export const piBlock: FeedBlock = {
  key: 'pi',
  schema: piSchema.optional().describe('What to read from a pi connection'),
  isQuery: true,
};

export function piProblems(feed: Feed): FeedProblem[] {
  const { source, contract } = feed;
  const example = 'pi: { read: recorded, tags: [sinusoid] }';
  return [
    [!source.pi, ['connection'], `this connection needs to be told what to read; add, say, ${example}`],
    [source.document.file_date, ['document', 'file_date'], 'PI records carry their own times; remove file_date'],
    [
      contract.cdc.mode !== 'latest',
      ['pi'],
      `a PI record can come again, which cdc.mode ${contract.cdc.mode} cannot take; use latest, with a key`,
    ],
    ...plainCsvProblems(feed, 'PI records'),
  ];
}
