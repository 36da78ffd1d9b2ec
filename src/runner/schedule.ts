interface Schedule {
  /** For every name, what must end before it starts. */
  readonly waits: ReadonlyMap<string, readonly string[]>;
  /** The names that have work. The others only pass on order and failure. */
  readonly planned: ReadonlySet<string>;
  readonly concurrency: number;
  /** Gives whether what follows may go on. `blockedBy` names the failure upstream, if there is one. Must not throw. */
  work(name: string, blockedBy: string | undefined): Promise<boolean>;
}

/** Does independent work side by side. A failure reaches only what waits for it. */
export function runSchedule({ waits, planned, concurrency, work }: Schedule): Promise<void> {
  const waiting = new Map(Array.from(waits, ([name, parents]) => [name, parents.length]));
  const followers = new Map<string, string[]>(Array.from(waits.keys(), (name) => [name, []]));
  for (const [name, parents] of waits) for (const parent of parents) followers.get(parent)?.push(name);
  const ready = [...waits.keys()].filter((name) => waiting.get(name) === 0);
  const blockedBy = new Map<string, string>();
  let next = 0;
  let running = 0;

  function finish(name: string, failure: string | undefined): void {
    for (const follower of followers.get(name) ?? []) {
      if (failure !== undefined && !blockedBy.has(follower)) blockedBy.set(follower, failure);
      const left = (waiting.get(follower) ?? 0) - 1;
      waiting.set(follower, left);
      if (left === 0) ready.push(follower);
    }
  }

  return new Promise((resolve, reject) => {
    function advance(): void {
      while (next < ready.length && running < concurrency) {
        const name = ready[next++] ?? '';
        const blocker = blockedBy.get(name);
        if (!planned.has(name)) {
          finish(name, blocker);
          continue;
        }
        running++;
        work(name, blocker).then((isFine) => {
          running--;
          finish(name, blocker ?? (isFine ? undefined : name));
          advance();
        }, reject);
      }
      if (running > 0) return;
      if (next === waits.size) resolve();
      else reject(new Error('the schedule has a cycle'));
    }
    advance();
  });
}
