import { z } from 'zod';
import { filledText, flag } from '../../../core/scalars.js';
import type { ModelWith } from '../materialization.js';

export const settings = {
  location: filledText.optional(),
  format: z.enum(['parquet', 'csv']).optional(),
  escape_formulas: flag.default(true),
};

export type ExternalModel = ModelWith<typeof settings>;
