export type Limiter = <T>(work: () => Promise<T>) => Promise<T>;

/** Lets at most `slots` pieces of work run at once, in order of arrival. */
export function limiter(slots: number): Limiter {
  const waiting: (() => void)[] = [];
  let free = slots;
  return async (work) => {
    if (free > 0) free--;
    else await new Promise<void>((resolve) => waiting.push(resolve));
    try {
      return await work();
    } finally {
      const next = waiting.shift();
      if (next) next();
      else free++;
    }
  };
}

/** Runs copies of one task, and waits for all of them even when one fails, so that none outlives the call. */
export async function inParallel(copies: number, task: () => Promise<void>): Promise<void> {
  const outcomes = await Promise.allSettled(Array.from({ length: copies }, task));
  for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
}
