import { digest } from '../../core/checksum.js';
import { plural } from '../../core/diagnostics.js';
import type { Resource } from './client.js';
import { type Progress, startOf, type Window } from './delivery.js';
import type { Point } from './servers.js';
import { MOST_ITEMS } from './settings.js';
import { before, type Instant, instantAt, parseInstant } from './time.js';
import { type TimedValue, valueLine } from './values.js';

export interface TagProgress extends Progress {
  /** A digest of the values that the next run will read again. */
  readonly overlap?: string;
}

interface Row {
  readonly at: Instant;
  readonly line: string;
}

/**
 * Pages through one tag by time. The server cuts a page off without saying so, perhaps amid values that share a
 * timestamp. So the last timestamp of a full page is held back, and the next page starts with it.
 */
export class TagReader {
  isDone = false;
  #from: Instant;
  #count: number;
  #held: Row[] = [];
  /** The latest values taken, up to a page of them. */
  #tail: Row[] = [];

  constructor(
    readonly point: Point,
    private readonly last: TagProgress | undefined,
    private readonly settings: Window & { readonly page_size: number; readonly now: number },
  ) {
    this.#from = startOf(last, settings, settings.now);
    this.#count = settings.page_size;
    // A clock that was set back would reverse the range, and with it the order.
    this.isDone = this.#from > instantAt(settings.now);
  }

  get request(): Resource {
    const range = { startTime: this.#from, endTime: instantAt(this.settings.now), boundaryType: 'Inside' };
    return { path: `streams/${this.point.WebId}/recorded`, query: { ...range, maxCount: this.#count } };
  }

  /**
   * A tag resumes from its own last value, not from the clock, so what an interface buffered during an outage is
   * found however late it comes.
   */
  get progress(): TagProgress {
    const { last } = this;
    const { start_offset_days, look_back } = this.settings;
    const high = this.#tail.at(-1)?.at;
    const days = this.isDone || high ? start_offset_days : (last?.days ?? start_offset_days);
    if (!high) return { high: this.#from, ...last, days };
    const from = before(high, look_back);
    return { high, days, overlap: digestOf(this.#tail.filter(({ at }) => at >= from)) };
  }

  /** Takes the answer to `request`, and gives the lines to deliver. */
  take(items: readonly TimedValue[]): string[] {
    const page = items.map((item) => ({ at: parseInstant(item.Timestamp), line: valueLine(this.point, item) }));
    if (page.some(({ at }, index) => at < (page[index - 1]?.at ?? at))) throw new Error('its values are out of order');
    const inRange = page.filter(({ at }) => at >= this.#from);
    // The archive's clock is coarser than its text, so the server may round the start past the values held back.
    const rows = inRange[0]?.at === this.#from ? inRange : [...this.#held, ...inRange];
    const edge = page.length >= this.#count ? page.at(-1)?.at : undefined;
    const taken = edge ? rows.filter(({ at }) => at < edge) : rows;

    if (!edge) this.isDone = true;
    else if (edge <= this.#from) this.#widen();
    else [this.#from, this.#count] = [edge, this.settings.page_size];
    this.#held = rows.slice(taken.length);
    const fresh = this.#tail.length === 0 ? this.#withoutKnown(taken) : taken;
    this.#tail = [...this.#tail, ...taken].slice(-this.settings.page_size);
    return fresh.map(({ line }) => line);
  }

  #widen(): void {
    if (this.#count >= MOST_ITEMS) throw new Error(`it has ${plural(this.#count, 'value')} or more at ${this.#from}`);
    this.#count = Math.min(this.#count * 2, MOST_ITEMS);
  }

  /** The look-back lands again only if something in it has changed. */
  #withoutKnown(rows: Row[]): Row[] {
    const known = rows.filter(({ at }) => at <= (this.last?.high ?? ''));
    return digestOf(known) === this.last?.overlap ? rows.slice(known.length) : rows;
  }
}

function digestOf(rows: readonly Row[]): string {
  return digest(rows.map(({ line }) => line).join('\n'));
}
