import { createHash } from 'node:crypto';

/** A short digest of plain data, to tell whether it changed. */
export function checksum(...parts: unknown[]): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 32);
}
