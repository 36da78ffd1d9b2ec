import { Cron } from 'croner';

/** The first time after `after` that any of the cron expressions names. */
export function nextTime(schedule: readonly string[], timezone: string, after: Date): Date | undefined {
  const times = schedule.flatMap((expression) => new Cron(expression, { timezone }).nextRun(after)?.getTime() ?? []);
  return times.length > 0 ? new Date(Math.min(...times)) : undefined;
}

/** Says when a schedule is due. Several times that pass during a run, or while the machine sleeps, count as one. */
export class Schedule {
  next?: Date;
  #plannedAt = 0;

  constructor(
    private readonly schedule: readonly string[],
    private readonly timezone: string,
  ) {
    this.advance();
  }

  get isDue(): boolean {
    // A clock that was wrong may have planned a time years away.
    if (Date.now() < this.#plannedAt) this.advance();
    return this.next !== undefined && this.next.getTime() <= Date.now();
  }

  advance(): void {
    this.#plannedAt = Date.now();
    this.next = nextTime(this.schedule, this.timezone, new Date(this.#plannedAt));
  }
}
