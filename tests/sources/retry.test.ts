import fc from 'fast-check';
import { expect, test } from 'vitest';
import { backOff, parseRetryAfter, retry, TransientError } from '../../src/core/retry.js';

const quick = { retries: 2, retry_delay: 1 };

test('a transient fault is tried again', async () => {
  const result = await retry(quick, async (attempt) => {
    if (attempt === 1) throw new TransientError('busy');
    if (attempt === 2) throw Object.assign(new Error('reset'), { code: 'ECONNRESET' });
    return attempt;
  });
  expect(result).toBe(3);
});

test('a final error is not tried again', async () => {
  let tries = 0;
  await expect(retry(quick, () => Promise.reject(new Error(`wrong ${++tries}`)))).rejects.toThrow('wrong 1');
});

test('giving up is final, so nested retries do not multiply', async () => {
  let tries = 0;
  const inner = () => retry(quick, () => Promise.reject(new TransientError(`busy ${++tries}`)));
  await expect(retry(quick, inner)).rejects.toThrow('busy 3 (tried 3 times)');
});

test('the wait that a server asks for is kept, within a limit', async () => {
  const waits = [];
  const busy = (retryAfterMs) => () => Promise.reject(new TransientError('busy', { retryAfterMs }));
  await expect(retry({ ...quick, onRetry: (_, wait) => waits.push(wait) }, busy(20))).rejects.toThrow('3 times');
  expect(waits).toEqual([20, 20]);
  await expect(retry(quick, busy(3_600_000))).rejects.toThrow('a wait of 60 minutes');
});

test('an interruption ends the wait', async () => {
  const stop = new AbortController();
  const options = {
    retries: 1,
    retry_delay: 600_000,
    signal: stop.signal,
    onRetry: () => stop.abort(new Error('stop')),
  };
  await expect(retry(options, () => Promise.reject(new TransientError('busy')))).rejects.toThrow('stop');
});

test('back-off doubles up to a minute, with jitter', () => {
  // Past the sixteenth attempt every wait is at the ceiling, so half of the cases come before it.
  const attempt = fc.oneof(fc.integer({ min: 1, max: 16 }), fc.integer({ min: 17, max: 2000 }));
  const property = fc.property(fc.integer({ min: 1, max: 5000 }), attempt, (first, n) => {
    const ceiling = Math.min(first * 2 ** (n - 1), 60_000);
    const wait = backOff(first, n);
    return wait >= ceiling / 2 && wait <= ceiling;
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

test.each([
  ['2', 2000],
  ['Thu, 01 Jan 1970 00:00:30 GMT', 20_000],
  ['Thu, 01 Jan 1970 00:00:05 GMT', 0],
  ['soon', undefined],
  [undefined, undefined],
])('Retry-After: %s', (header, expected) => {
  expect(parseRetryAfter(header, 10_000)).toBe(expected);
});
