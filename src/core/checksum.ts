import { createHash } from 'node:crypto';

/** A short digest of plain data, to tell whether it changed. */
export function checksum(...parts: unknown[]): string {
  return digest(JSON.stringify(parts));
}

export function digest(content: string | Buffer): string {
  return createHash('sha256').update(content).digest('hex').slice(0, 32);
}
