import { MOST_ITEMS } from '../settings.js';
import { DAY_MS, type Instant, instantAt, parseInstant } from '../time.js';

export class Rejection extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** A request's parameters. Where a real server ignores an unknown one or guesses a time zone, this refuses. */
export class Parameters {
  readonly #unread: Set<string>;

  constructor(
    private readonly query: URLSearchParams,
    private readonly mostItems: number = MOST_ITEMS,
  ) {
    this.#unread = new Set(query.keys());
  }

  text(name: string, usual: string): string {
    this.#unread.delete(name);
    return this.query.get(name) ?? usual;
  }

  /** The first choice is the default. */
  choice(name: string, ...choices: string[]): string {
    const value = this.text(name, choices[0] ?? '');
    if (!choices.includes(value)) throw new Rejection(400, `The value of '${name}' is not supported.`);
    return value;
  }

  flag(name: string): boolean {
    return this.choice(name, 'false', 'true') === 'true';
  }

  count(name: string, usual: number): number {
    const value = this.text(name, String(usual));
    if (!/^\d+$/.test(value)) throw new Rejection(400, `'${name}' must be a whole number.`);
    return Number(value);
  }

  /** What is past it is cut off, with no sign of that in the answer. */
  maxCount(): number {
    const count = this.count('maxCount', 1000);
    if (count < 1 || count > this.mostItems) throw new Rejection(400, `'maxCount' must be 1 to ${this.mostItems}.`);
    return count;
  }

  page<Item>(items: readonly Item[]): Item[] {
    const start = this.count('startIndex', 0);
    return items.slice(start, start + this.maxCount());
  }

  /** Both ends count. */
  range(usualMs: number = DAY_MS): readonly [Instant, Instant] {
    const [start, end] = [this.#time('startTime', Date.now() - usualMs), this.#time('endTime', Date.now())];
    if (end < start) throw new Rejection(400, 'The range is reversed.');
    return [start, end];
  }

  /** Each object has two, and the usual one changes with its name. */
  webId(kind: string, id: string | number, name: string): string {
    const isStable = this.choice('webIdType', 'Full', 'IDOnly') === 'IDOnly';
    return `${isStable ? 'I' : 'F'}1${kind}${Buffer.from(isStable ? `${id}` : `${id}|${name}`).toString('base64url')}`;
  }

  refuseUnread(): void {
    this.choice('webIdType', 'Full', 'IDOnly');
    for (const name of this.#unread) throw new Rejection(400, `Unknown parameter '${name}'.`);
  }

  #time(name: string, usualMs: number): Instant {
    try {
      return parseInstant(this.text(name, instantAt(usualMs)));
    } catch {
      throw new Rejection(400, `'${name}' must be an absolute UTC time.`);
    }
  }
}

export function idIn(webId: string, kind: string): string {
  if (!/^[FI]1/.test(webId) || webId.slice(2, 4) !== kind) throw new Rejection(400, 'Unknown or invalid WebID format.');
  return Buffer.from(webId.slice(4), 'base64url').toString().split('|')[0] ?? '';
}

export function found<Item>(item: Item | undefined): Item {
  if (item === undefined) throw new Rejection(404, 'The specified object was not found.');
  return item;
}
