import fs from 'node:fs';
import type { FileEntryWithStats, Stats } from 'ssh2';
import { inParallel } from '../../core/limit.js';
import { codeOf } from '../../core/retry.js';
import { END_OF_FILE, type SftpSession } from './session.js';

// The most that OpenSSH sends for one request. Many requests at once hide the round trip.
const BLOCK_BYTES = 252 * 1024;
const READS_AT_ONCE = 24;
const MOST_ENTRIES = 500_000;

type Use<T> = (handle: Buffer) => Promise<T>;

export function statRemote(session: SftpSession, path: string): Promise<Stats> {
  return session.request((sftp, reply) => sftp.stat(path, reply));
}

export async function withRemoteFile<T>(session: SftpSession, path: string, use: Use<T>): Promise<T> {
  return closing(session, await session.request((sftp, reply) => sftp.open(path, 'r', reply)), use);
}

/** Batch by batch, so that a long listing does not look like silence. */
export async function listRemote(session: SftpSession, path: string): Promise<FileEntryWithStats[]> {
  const entries: FileEntryWithStats[] = [];
  return closing(session, await session.request((sftp, reply) => sftp.opendir(path, reply)), async (handle) => {
    try {
      while (entries.length <= MOST_ENTRIES) {
        entries.push(...(await session.request<FileEntryWithStats[]>((sftp, reply) => sftp.readdir(handle, reply))));
      }
    } catch (error) {
      if (codeOf(error) === END_OF_FILE) return entries;
      throw error;
    }
    throw new Error(`${path} holds over ${MOST_ENTRIES.toLocaleString('en-US')} files; have old ones archived`);
  });
}

async function closing<T>(session: SftpSession, handle: Buffer, use: Use<T>): Promise<T> {
  try {
    return await use(handle);
  } finally {
    await session.request((sftp, reply) => sftp.close(handle, reply)).catch(() => undefined);
  }
}

/**
 * Copies up to `size` bytes, and gives the number copied. The library's own `fastGet` never ends if the file
 * shrinks while it is read.
 */
export async function copyRemote(session: SftpSession, handle: Buffer, size: number, to: string): Promise<number> {
  const target = await fs.promises.open(to, 'w');
  let next = 0;
  let copied = 0;

  async function copyBlock(buffer: Buffer, start: number): Promise<void> {
    const end = Math.min(start + BLOCK_BYTES, size);
    // A server may send less than it was asked for.
    for (let at = start; at < end; ) {
      const read = await session.request<number>((sftp, reply) => sftp.read(handle, buffer, 0, end - at, at, reply));
      if (read === 0) return;
      const { bytesWritten } = await target.write(buffer, 0, read, at);
      at += bytesWritten;
      copied += bytesWritten;
    }
  }

  try {
    await inParallel(Math.min(READS_AT_ONCE, Math.ceil(size / BLOCK_BYTES)), async () => {
      const buffer = Buffer.allocUnsafe(Math.min(BLOCK_BYTES, size));
      while (next < size) {
        next += BLOCK_BYTES;
        await copyBlock(buffer, next - BLOCK_BYTES);
      }
    });
    return copied;
  } finally {
    await target.close();
  }
}
