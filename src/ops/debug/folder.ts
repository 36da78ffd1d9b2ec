import fs from 'node:fs';
import path from 'node:path';
import { PARQUET_FOLDERS, RAW_FOLDER, SCRATCH_FOLDER, STATE_FOLDER } from '../../store/layout.js';
import type { Check } from './connections.js';

/** Less than a catalogue takes. */
const LEAST_FREE_BYTES = 1e6;

/** Whether a run could write the store. */
export function checkDataDir(dataDir: string): Check {
  let nearest = dataDir;
  while (!fs.existsSync(nearest) && nearest !== path.dirname(nearest)) nearest = path.dirname(nearest);
  const failure = (at: string, what: string): Check => ({ name: 'data_dir', status: 'fail', message: `${at} ${what}` });
  if (!fs.statSync(nearest, { throwIfNoEntry: false })?.isDirectory())
    return failure(nearest, 'is no folder; change data_dir');
  const locked = nearest === dataDir ? lockedFolder(dataDir) : mayWrite(nearest) ? undefined : nearest;
  if (locked) return failure(locked, `is not writable; give this user ${dataDir}, or change data_dir`);
  const { bavail, bsize } = fs.statfsSync(nearest);
  if (bavail * bsize < LEAST_FREE_BYTES) return failure(nearest, 'is on a full disk; make room');
  return { name: 'data_dir', status: 'ok', message: `${dataDir}, with ${((bavail * bsize) / 1e9).toFixed(1)} GB free` };
}

function mayWrite(folder: string): boolean {
  try {
    fs.accessSync(folder, fs.constants.R_OK | fs.constants.W_OK | fs.constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/** One run as another user, such as root, can leave such a folder deep in the store. */
function lockedFolder(dataDir: string): string | undefined {
  const queue = [RAW_FOLDER, STATE_FOLDER, ...PARQUET_FOLDERS].map((name) => path.join(dataDir, name));
  if (!mayWrite(dataDir)) return dataDir;
  for (const folder of queue) {
    if (!fs.existsSync(folder)) continue;
    if (!mayWrite(folder)) return folder;
    const inner = fs.readdirSync(folder, { withFileTypes: true }).filter((entry) => entry.isDirectory());
    queue.push(
      ...inner.map(({ name }) => path.join(folder, name)).filter((one) => one !== path.join(dataDir, SCRATCH_FOLDER)),
    );
  }
  return undefined;
}
