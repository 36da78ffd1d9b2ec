import fs from 'node:fs';
import path from 'node:path';

const BUFFER_BYTES = 256 * 1024;
const NEWLINE = 10;
const MOST_SAMPLES = 64;

/** Whole events, one a line, in a file of their own. */
export interface Segment {
  readonly file: string;
  readonly events: number;
  /** When the source committed an even sample of them. */
  readonly eventTimes: readonly number[];
}

interface Extent {
  readonly bytes: number;
  readonly events: number;
}

const NOTHING: Extent = { bytes: 0, events: 0 };

/**
 * One feed's events on their way to raw. They wait on disk, so neither a backlog nor a huge transaction takes memory.
 * Writing is synchronous: a reader cannot outrun the disk, and a cut never meets half a write.
 */
export class Spool {
  marked: Extent = NOTHING;
  #events = 0;
  readonly #buffer = Buffer.allocUnsafe(BUFFER_BYTES);
  #buffered = 0;
  #flushed = 0;
  #descriptor?: number;
  #generation = 0;
  #samples: { event: number; time: number }[] = [];
  #stride = 1;

  /** Its files are named by adding a number to `stem`. */
  constructor(private readonly stem: string) {}

  get #file(): string {
    return `${this.stem}.${this.#generation}`;
  }

  /** Adds to the line under way. */
  write(part: string | Buffer): void {
    const most = typeof part === 'string' ? part.length * 3 : part.length;
    if (most > BUFFER_BYTES - this.#buffered) this.#flush();
    if (most > BUFFER_BYTES) this.#append(typeof part === 'string' ? Buffer.from(part) : part);
    else if (typeof part === 'string') this.#buffered += this.#buffer.write(part, this.#buffered);
    else {
      this.#buffer.set(part, this.#buffered);
      this.#buffered += most;
    }
  }

  /** Takes back the last byte that was written. */
  unwrite(): void {
    if (this.#buffered > 0) this.#buffered--;
    else this.#flushed--;
  }

  /** Adds a few ASCII characters, several times faster than `write`. */
  writeAscii(text: string): void {
    if (text.length > BUFFER_BYTES - this.#buffered) this.#flush();
    const [buffer, start] = [this.#buffer, this.#buffered];
    for (let index = 0; index < text.length; index++) buffer[start + index] = text.charCodeAt(index);
    this.#buffered += text.length;
  }

  /** Ends the line. `committedAt` is asked only for a sample of the events. */
  endEvent(committedAt: () => number): void {
    if (this.#buffered === BUFFER_BYTES) this.#flush();
    this.#buffer[this.#buffered++] = NEWLINE;
    const event = this.#events++;
    if (event % this.#stride !== 0 || this.#samples.push({ event, time: committedAt() }) < MOST_SAMPLES) return;
    this.#stride *= 2;
    this.#samples = this.#samples.filter((_, index) => index % 2 === 0);
  }

  mark(): void {
    if (this.#events > this.marked.events)
      this.marked = { bytes: this.#flushed + this.#buffered, events: this.#events };
  }

  /** Forgets what came after the last mark. */
  rollBack(): void {
    const { bytes, events } = this.marked;
    this.#flushed = Math.min(this.#flushed, bytes);
    this.#buffered = bytes - this.#flushed;
    this.#events = events;
    this.#samples = this.#samples.filter(({ event }) => event < events);
  }

  /** Hands over what is marked. What came after it begins the next file. */
  cut(): Segment | undefined {
    const { bytes, events } = this.marked;
    if (events === 0) return undefined;
    this.#flush();
    const [file, descriptor, end] = [this.#file, this.#open(), this.#flushed];
    const sampled = this.#samples.filter(({ event }) => event < events).map(({ time }) => time);
    this.#samples = this.#samples.slice(sampled.length).map(({ event, time }) => ({ event: event - events, time }));
    this.#events -= events;
    if (this.#events === 0) this.#stride = 1;
    this.#generation++;
    this.#descriptor = undefined;
    this.#flushed = 0;
    this.marked = NOTHING;
    try {
      while (bytes + this.#flushed < end) {
        const from = bytes + this.#flushed;
        const read = fs.readSync(descriptor, this.#buffer, 0, Math.min(BUFFER_BYTES, end - from), from);
        if (read === 0) throw new Error(`${file} was cut short`);
        this.#append(this.#buffer.subarray(0, read));
      }
      fs.ftruncateSync(descriptor, bytes);
    } finally {
      fs.closeSync(descriptor);
    }
    return { file, events, eventTimes: sampled };
  }

  close(): void {
    if (this.#descriptor !== undefined) fs.closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }

  #flush(): void {
    this.#append(this.#buffer.subarray(0, this.#buffered));
    this.#buffered = 0;
  }

  #append(bytes: Buffer): void {
    for (let done = 0; done < bytes.length; )
      done += fs.writeSync(this.#open(), bytes, done, bytes.length - done, this.#flushed + done);
    this.#flushed += bytes.length;
  }

  #open(): number {
    if (this.#descriptor === undefined) fs.mkdirSync(path.dirname(this.stem), { recursive: true });
    this.#descriptor ??= fs.openSync(this.#file, 'w+');
    return this.#descriptor;
  }
}
