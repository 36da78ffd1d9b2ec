import { z } from 'zod';
import { duration, filledText, strict } from '../../core/scalars.js';

export const folderConnection = strict({
  type: z.literal('folder'),
  path: filledText.describe('Absolute, or relative to the project'),
  stable_for: duration.prefault('2s').describe('How long a file must have stayed unchanged to count as complete'),
});

export type FolderConnection = z.output<typeof folderConnection>;
