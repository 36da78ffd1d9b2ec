import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { inFolder, session } from './read.js';

export const parquet = (query, options = '') =>
  inFolder(async (folder) => {
    const path = join(folder, 'written.parquet');
    await session.run(`copy (${query}) to '${path}' ${options}`);
    return readFile(path);
  });
