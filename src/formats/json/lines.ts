import { checkDepth, checkRecordSize, MAX_DEPTH, MAX_RECORD } from '../limits.js';
import { Refusal } from '../reading.js';
import { isFilled } from '../shared/table/cells.js';
import type { JsonRecord, JsonSplitter } from './source.js';

const SHOWN_CHARACTERS = 1000;

/** JSON Lines: a bad line affects no other. */
export class LineSplitter implements JsonSplitter {
  #rest = '';
  #line = 0;
  #afterReturn = false;

  /** A stream cannot be sent again without the line, so with `goesOn` one past a limit is only a bad record. */
  constructor(private readonly goesOn = false) {}

  split(piece: string, isLast: boolean): JsonRecord[] {
    const lines = (this.#afterReturn ? piece.replace(/^\n/, '') : piece).split(/\r\n|\n|\r/);
    this.#afterReturn = piece.endsWith('\r');
    lines[0] = this.#rest.length > MAX_RECORD ? this.#rest : this.#rest + lines[0];
    this.#rest = isLast ? '' : (lines.pop() ?? '');
    const records = lines.map((text) => this.#record(text, ++this.#line)).filter(({ text }) => isFilled(text));
    if (!this.goesOn) checkRecordSize(this.#rest.length, `line ${this.#line + 1}`);
    return records;
  }

  #record(text: string, line: number): JsonRecord {
    const where = this.goesOn ? 'the event' : `line ${line}`;
    try {
      checkRecordSize(text.length, where);
      if ((text.match(/[[{]/g)?.length ?? 0) > MAX_DEPTH) checkDepth(depthOf(text), where);
      return { text, line };
    } catch (error) {
      if (!this.goesOn || !(error instanceof Refusal)) throw error;
      return { text: text.slice(0, SHOWN_CHARACTERS), line, problem: error.message };
    }
  }
}

function depthOf(text: string): number {
  let depth = 0;
  let deepest = 0;
  let inString = false;
  for (const [mark] of text.matchAll(/\\.|["[\]{}]/g)) {
    if (mark === '"') inString = !inString;
    else if (!inString && mark.length === 1) depth += '[{'.includes(mark) ? 1 : -1;
    deepest = Math.max(deepest, depth);
  }
  return deepest;
}
