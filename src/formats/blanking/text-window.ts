import type { Span } from './edits.js';

/** Holds the text that a parser has been given, until it is taken. */
export class TextWindow {
  #text = '';
  #start = 0;

  async *through(pieces: AsyncIterable<string>): AsyncIterable<string> {
    for await (const piece of pieces) {
      this.#text += piece;
      yield piece;
    }
  }

  /** Where `text` next stands. */
  find(text: string): number {
    return this.#start + this.#text.indexOf(text);
  }

  lineEnd(): number {
    return this.#start + this.#text.search(/[\r\n]|$/);
  }

  /** Gives what lies before `end`, or all that is left, and forgets it. */
  take(end = this.#start + this.#text.length): Span {
    const span = { start: this.#start, raw: this.#text.slice(0, Math.max(0, end - this.#start)) };
    this.#text = this.#text.slice(span.raw.length);
    this.#start += span.raw.length;
    return span;
  }
}
