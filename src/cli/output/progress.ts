import type { NodeResult, RunEvent } from '../../nodes/results.js';
import { isTerminal, paint, print, printRaw } from './print.js';
import { formatResult, needsAttention } from './results.js';

/** A line for each of this many steps still fits on a screen. */
const SHORT_RUN = 25;
/** A log of a long run gets a line at each third. */
const LOG_PARTS = 3;
const LOG_PULSE_MS = 30_000;
const FRAME_MS = 100;
const FRAMES = '⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏';

export interface Listing {
  /** Whether a result that needs no attention gets a line. */
  isListed(result: NodeResult): boolean;
  /** Lists the results of a long run too. */
  readonly always: boolean;
}

/**
 * Shows a run as it goes. A short run lists its results, and a long one only counts them: on a terminal in a line
 * that is redrawn, and in a log in a few plain lines.
 */
export class Progress {
  readonly results: NodeResult[] = [];
  readonly #running = new Set<string>();
  readonly #timer = isTerminal
    ? setInterval(() => this.#draw(), FRAME_MS).unref()
    : setInterval(() => print(`  ${this.#state()}`), LOG_PULSE_MS).unref();
  /** Known once the deliveries have landed. */
  #total?: number;
  #listed = 0;
  #frame = 0;

  constructor(private readonly listing: Listing) {}

  get isLong(): boolean {
    return (this.#total ?? 0) > SHORT_RUN;
  }

  onEvent(event: RunEvent): void {
    if (event.type === 'start') {
      this.#running.add(event.name);
      return;
    }
    if (event.type === 'plan') this.#total = event.total;
    else {
      this.#running.delete(event.result.name);
      this.results.push(event.result);
    }
    if (this.#isCounting()) this.#count(event);
    else if (this.listing.always || this.#total !== undefined) this.#list();
  }

  say(line: string): void {
    this.#erase();
    print(line);
  }

  stop(): void {
    clearInterval(this.#timer);
    this.#erase();
    if (!this.#isCounting()) this.#list();
  }

  #isCounting(): boolean {
    return this.isLong && !this.listing.always;
  }

  #list(): void {
    for (const result of this.results.slice(this.#listed)) {
      if (!this.listing.isListed(result) && !needsAttention(result)) continue;
      this.#erase();
      printRaw(formatResult(result));
    }
    this.#listed = this.results.length;
  }

  #count(event: RunEvent): void {
    const [done, total] = [this.results.length, this.#total ?? 0];
    if (event.type === 'plan') this.say(`Running ${total} steps. --verbose lists them.`);
    else if (!isTerminal && done < total && done % Math.ceil(total / LOG_PARTS) === 0) print(`  ${done}/${total}`);
  }

  #state(): string {
    const count = this.#total ? `${Math.min(this.results.length, this.#total)}/${this.#total} ` : '';
    const [first = 'working', ...others] = this.#running;
    return count + first + (others.length > 0 ? ` and ${others.length} more` : '');
  }

  #draw(): void {
    const line = `  ${FRAMES[this.#frame++ % FRAMES.length]} ${this.#state()}`;
    this.#erase();
    process.stdout.write(paint('dim', line.slice(0, (process.stdout.columns || 80) - 1)));
  }

  #erase(): void {
    if (isTerminal) process.stdout.write('\r\x1b[K');
  }
}
