import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from './diagnostics.js';

/** A fault that may pass. Any other error is final, unless it has the code of a transient network fault. */
export class TransientError extends Error {
  override readonly name = 'TransientError';
  /** How long the other side asked us to wait. */
  readonly retryAfterMs?: number;

  constructor(message: string, options: ErrorOptions & { readonly retryAfterMs?: number } = {}) {
    super(message, options);
    this.retryAfterMs = options.retryAfterMs;
  }
}

export interface RetryOptions {
  /** Tries after the first. */
  readonly retries: number;
  /** The first wait in milliseconds. Each later one is about twice as long. */
  readonly retry_delay: number;
  readonly signal?: AbortSignal;
  readonly onRetry?: (error: unknown, waitMs: number) => void;
}

const LONGEST_BACK_OFF_MS = 60_000;
const LONGEST_RETRY_AFTER_MS = 15 * 60_000;
const TRANSIENT_CODES = new Set([
  'EAI_AGAIN',
  'ECONNABORTED',
  'ECONNREFUSED',
  'ECONNRESET',
  'EHOSTUNREACH',
  'ENETDOWN',
  'ENETUNREACH',
  'EPIPE',
  'ERR_STREAM_PREMATURE_CLOSE',
  'ETIMEDOUT',
]);

export function codeOf(error: unknown): string {
  return String((error as { code?: unknown } | undefined)?.code ?? '');
}

export function isTransient(error: unknown): boolean {
  return error instanceof TransientError || TRANSIENT_CODES.has(codeOf(error));
}

/** Runs `work` until it succeeds, fails for good, or has used its tries. Giving up is final, so retries do not nest. */
export async function retry<T>(options: RetryOptions, work: (attempt: number) => Promise<T>): Promise<T> {
  const { retries, retry_delay, signal, onRetry } = options;
  for (let attempt = 1; ; attempt++) {
    signal?.throwIfAborted();
    try {
      return await work(attempt);
    } catch (error) {
      signal?.throwIfAborted();
      if (!isTransient(error)) throw error;
      if (attempt > retries) {
        throw new Error(messageOf(error) + (attempt > 1 ? ` (tried ${attempt} times)` : ''), { cause: error });
      }
      const asked = (error instanceof TransientError && error.retryAfterMs) || 0;
      if (asked > LONGEST_RETRY_AFTER_MS) {
        const minutes = Math.ceil(asked / 60_000);
        throw new Error(`${messageOf(error)}; the server asks for a wait of ${minutes} minutes`, { cause: error });
      }
      const waitMs = Math.max(asked, backOff(retry_delay, attempt));
      onRetry?.(error, waitMs);
      await sleep(waitMs, undefined, { signal }).catch(() => signal?.throwIfAborted());
    }
  }
}

/** Half of each wait is random, so that clients which failed together do not return together. */
export function backOff(firstMs: number, attempt: number): number {
  const ceiling = Math.min(firstMs * 2 ** Math.min(attempt - 1, 30), Math.max(firstMs, LONGEST_BACK_OFF_MS));
  return ceiling * (0.5 + Math.random() / 2);
}

/** A Retry-After header, which holds seconds or a date, in milliseconds. */
export function parseRetryAfter(header: string | undefined, now: number = Date.now()): number | undefined {
  if (header === undefined) return undefined;
  const waitMs = /^\s*\d+(\.\d+)?\s*$/.test(header) ? Number(header) * 1000 : Date.parse(header) - now;
  return Number.isNaN(waitMs) ? undefined : Math.max(0, waitMs);
}

/** Whether an HTTP status says that the same request may work later. */
export function isTransientStatus(status: number): boolean {
  return [408, 425, 429, 500, 502, 503, 504].includes(status);
}
