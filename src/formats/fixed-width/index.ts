import { z } from 'zod';
import { filledText, positiveCount, strict } from '../../core/scalars.js';
import type { Format } from '../format.js';

const options = strict({
  columns: z
    .array(strict({ name: filledText, start: positiveCount.describe('In characters, from 1'), width: positiveCount }))
    .min(1, 'needs at least one column'),
});

declare module '../settings.js' {
  interface ReadingSettings {
    fixed_width_options?: z.output<typeof options>;
  }
}

const read: Format['read'] = async (request) => (await import('./read.js')).readFixedWidth(request);
const blank: Format['blank'] = async (job, target) => (await import('./blank.js')).blankFixedWidth(job, target);

export const fixedWidth: Format = {
  name: 'fixed_width',
  extensions: ['txt', 'dat', 'prn'],
  isTable: true,
  isAllText: true,
  options: { schema: options, needs: 'columns' },
  read,
  blank,
};
