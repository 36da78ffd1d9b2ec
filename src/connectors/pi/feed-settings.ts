import { z } from 'zod';
import { duration, list, positiveCount, strict } from '../../project/scalars.js';

const USUAL_OFFSET_DAYS = 30;
const LONGEST_OFFSET_DAYS = 20_000;

const startOffsetDays = positiveCount
  .pipe(z.number().max(LONGEST_OFFSET_DAYS, `must be ${LONGEST_OFFSET_DAYS} or less`))
  .default(USUAL_OFFSET_DAYS)
  .describe('How far back the first run reads. Raising it reads the earlier days too');

const lookBack = duration
  .pipe(z.number().max(LONGEST_OFFSET_DAYS * 86_400_000, `must be ${LONGEST_OFFSET_DAYS}d or less`))
  .describe('How much is read again, to see late and edited records');

const databases = list.default([]).describe('AF databases. By default all but Configuration');

export const piSchema = z.discriminatedUnion(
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
