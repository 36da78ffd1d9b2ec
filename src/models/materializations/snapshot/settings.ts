import { z } from 'zod';
import { filledText, list } from '../../../core/scalars.js';
import type { ModelWith } from '../materialization.js';

export const settings = {
  strategy: z.enum(['timestamp', 'check']).optional(),
  updated_at: filledText.optional(),
  check_cols: list.default(['all']),
  hard_deletes: z.enum(['ignore', 'invalidate', 'new_record']).default('ignore'),
};

export type Snapshot = ModelWith<typeof settings>;
