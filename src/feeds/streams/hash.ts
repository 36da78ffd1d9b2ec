import { once } from 'node:events';
import fs from 'node:fs';
import { Worker } from 'node:worker_threads';
import { type Content, contentOf } from '../ingest/in-place.js';

const WORTH_A_THREAD_BYTES = 32 * 2 ** 20;

const HASH_FILE = `
  const { parentPort, workerData } = require('node:worker_threads');
  const fs = require('node:fs');
  const hash = require('node:crypto').createHash('sha256');
  const [file, chunk] = [fs.openSync(workerData), Buffer.alloc(2 ** 18)];
  for (let read; (read = fs.readSync(file, chunk)) > 0; ) hash.update(chunk.subarray(0, read));
  fs.closeSync(file);
  parentPort.postMessage(hash.digest('hex'));`;

/** Hashes a large file on another thread, since this one is busy reading the next. */
export async function hashInWorker(file: string, signal?: AbortSignal): Promise<Content> {
  const bytes = fs.statSync(file).size;
  if (bytes < WORTH_A_THREAD_BYTES) return contentOf(file, signal);
  const worker = new Worker(HASH_FILE, { eval: true, workerData: file, execArgv: [] });
  const [sha256] = await once(worker, 'message', { signal }).finally(() => worker.terminate());
  return { bytes, sha256 };
}
