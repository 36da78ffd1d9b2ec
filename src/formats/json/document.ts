import { fold } from '../columns.js';
import { checkDepth, checkRecordSize } from '../limits.js';
import { Refusal } from '../reading.js';
import { isFilled } from '../shared/table/cells.js';
import type { JsonRecord, JsonSplitter } from './source.js';

/** Strings come in parts, so that one of any length is matched without backtracking. */
const TOKEN = /\\[^\r\n]?|["[\]{},\n]|\r\n?|[^\\"[\]{},\r\n]+/y;
/** Inside a record, all up to the next bracket or awkward string can be taken at once. */
const PLAIN_RUN = /(?:[^\\"[\]{}\r\n]+|"[^\\"\r\n]*")+/y;
const WRAPPER_ADVICE = ' If the records sit in a wrapper object, set json_options.records_path.';
const LONGEST_KEY = 1000;

interface Level {
  readonly closer: string;
  /** How many steps of the path lead to it, or -1 when it lies off the path. */
  readonly steps: number;
  key?: string;
}

/** Finds the records of one or more JSON values: the elements of the list at `path`, or the object there. */
export class DocumentSplitter implements JsonSplitter {
  readonly #steps: readonly string[];
  readonly #levels: Level[] = [];
  #held = '';
  #line = 1;
  /** How many characters lie before the token at hand. */
  #offset = 0;
  #inString = false;
  #key?: string;
  #record?: { text: string; line: number; start: number; depth: number };
  #found = false;

  constructor(private readonly path?: string) {
    this.#steps =
      path
        ?.replace(/^\$\.?|\[\*?\]$/g, '')
        .split('.')
        .filter(Boolean)
        .map(fold) ?? [];
  }

  split(piece: string, isLast: boolean): JsonRecord[] {
    const records: JsonRecord[] = [];
    const text = this.#held + piece;
    this.#held = '';
    for (let at = 0; at < text.length; ) {
      const isInside = !this.#inString && this.#record !== undefined && this.#levels.length > this.#record.depth;
      const token = (isInside && matchAt(PLAIN_RUN, text, at)) || matchAt(TOKEN, text, at);
      at += token.length;
      if (!isLast && at === text.length && '\\\r'.includes(token)) this.#held = token;
      else if (this.#inString) this.#takeString(token);
      else this.#take(token, records);
      this.#offset += token.length - this.#held.length;
    }
    if (this.#record)
      checkRecordSize(this.#record.text.length, `the record at line ${this.#record.line}`, WRAPPER_ADVICE);
    if (isLast) this.#finish();
    return records;
  }

  #takeString(token: string): void {
    if (token[0] === '\n' || token[0] === '\r') throw this.#invalid('a string is not closed');
    if (this.#record) this.#record.text += token;
    if (token === '"') {
      this.#inString = false;
      const level = this.#levels.at(-1);
      if (level && this.#key !== undefined) level.key = fold(unescaped(this.#key));
      this.#key = undefined;
    } else if (this.#key !== undefined && this.#key.length < LONGEST_KEY) this.#key += token;
  }

  #take(token: string, records: JsonRecord[]): void {
    const level = this.#levels.at(-1);
    const isClosing = token === ']' || token === '}';
    const endRecord = (): void => {
      if (this.#record) records.push(this.#record);
      this.#record = undefined;
    };
    if (this.#record?.depth === this.#levels.length && (token === ',' || isClosing)) endRecord();
    if (token[0] === '\n' || token[0] === '\r') this.#line++;
    else if (!this.#record && !isClosing && token !== ',' && isFilled(token)) this.#begin(token, level);
    if (this.#record) this.#record.text += token;

    if (token === '"') this.#inString = true;
    else if (token === ',' && level) level.key = undefined;
    else if (token === '[' || token === '{') {
      this.#levels.push({ closer: token === '[' ? ']' : '}', steps: this.#record ? -1 : this.#stepsTo(level) });
      checkDepth(this.#levels.length, `line ${this.#line}`);
    } else if (isClosing) {
      if (this.#levels.pop()?.closer !== token) throw this.#invalid(`"${token}" closes nothing`);
      if (this.#record?.depth === this.#levels.length) endRecord();
    }
  }

  /** Something other than punctuation, outside any record. */
  #begin(token: string, level?: Level): void {
    const isContainer = token === '[' || token === '{';
    if (!level && !isContainer)
      throw this.#invalid(`it has ${JSON.stringify(token.slice(0, 30))} outside any list or object`);
    if (level?.closer === '}' && level.key === undefined) {
      if (token === '"') this.#key = '';
      return;
    }
    const isElement = level?.closer === ']' && level.steps === this.#steps.length;
    const isAtPath = this.#stepsTo(level) === this.#steps.length;
    this.#found ||= isAtPath && (isContainer || /^[\s:]*null\s*$/.test(token));
    if (isElement || (isAtPath && token === '{'))
      this.#record = { text: '', line: this.#line, start: this.#offset, depth: this.#levels.length };
  }

  /** For a value that starts in `level`. A list on the way, such as a list of pages, is passed through. */
  #stepsTo(level?: Level): number {
    if (!level) return 0;
    if (level.closer === ']' || level.steps < 0) return level.steps;
    return level.key === this.#steps[level.steps] ? level.steps + 1 : -1;
  }

  #finish(): void {
    if (this.#inString || this.#levels.length > 0) throw this.#invalid('it ends too soon, as if cut short');
    if (this.#found) return;
    if (this.#steps.length === 0) throw new Refusal('it is empty, without even an empty list. Have it sent again.');
    throw new Refusal(`it has no list at "${this.path}". Correct json_options.records_path.`);
  }

  #invalid(cause: string): Refusal {
    return new Refusal(`it is not valid JSON at line ${this.#line}: ${cause}.`);
  }
}

function matchAt(pattern: RegExp, text: string, at: number): string {
  pattern.lastIndex = at;
  return pattern.test(text) ? text.slice(at, pattern.lastIndex) : '';
}

function unescaped(key: string): string {
  return key.replace(/\\u([\da-f]{4})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
}
