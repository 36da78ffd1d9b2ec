import type { ReadingSettings } from '../settings.js';
import { couldBeAmount } from './amounts.js';
import { type Edit, edited, type Span } from './edits.js';
import { decode, escapeRegExp, PLAIN, placesOf, type Syntax } from './syntax.js';

/** Stands in for a value where a gap would change how the file is read. */
export const MASK = 'xxx';

/** A value of this length or less may well be something else in another case, or in a formula. */
const SHORT = 3;
/** Scripts that put no spaces between words. */
const UNSPACED = String.raw`[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{sc=Thai}ー]`;
const IN_WORD = String.raw`(?:(?!${UNSPACED})[\p{L}\p{N}\p{M}])`;
const NOT_INSIDE_WORD = `(?!(?<=${IN_WORD})${IN_WORD})`;
const WORD_EDGE = new RegExp(NOT_INSIDE_WORD, 'uy');

/** Finds personal values in text, as whole words, and says how to take them out. It leaves what could be an amount. */
export class Scrubber {
  readonly #patterns: readonly RegExp[];
  #long?: Scrubber;
  #masking?: Scrubber;
  #distinctive?: Scrubber;

  constructor(
    readonly values: readonly string[],
    private readonly settings: ReadingSettings,
    /** What is put in a value's place. */
    readonly filler = '',
  ) {
    const sought = [...new Set(values.map((value) => value.trim()))].filter((value) => isSought(value, settings));
    this.#patterns = [
      patternOf(sought.filter(isLong), 'giu'),
      patternOf(
        sought.filter((value) => !isLong(value)),
        'gu',
      ),
    ].flat();
  }

  /** Without the short values. */
  get long(): Scrubber {
    this.#long ??= new Scrubber(this.values.filter(isLong), this.settings, this.filler);
    return this.#long;
  }

  /** With only the values that no format could have as a keyword. */
  get distinctive(): Scrubber {
    const isDistinctive = (value: string): boolean => /\S[\s@]+\S|[^\0-\x7f]/.test(value);
    this.#distinctive ??= new Scrubber(this.long.values.filter(isDistinctive), this.settings, this.filler);
    return this.#distinctive;
  }

  /** For places that must not be left empty. */
  get masking(): Scrubber {
    this.#masking ??= this.filler === MASK ? this : new Scrubber(this.values, this.settings, MASK);
    return this.#masking;
  }

  with(values: readonly string[]): Scrubber {
    return new Scrubber([...this.values, ...values], this.settings, this.filler);
  }

  finds(text: string): boolean {
    return this.#matches(text).length > 0;
  }

  scrub(text: string): string {
    const span = { start: 0, raw: text };
    return edited(span, this.edits(span));
  }

  edits({ start, raw }: Span, syntax: Syntax = PLAIN): Edit[] {
    if (this.#patterns.length === 0) return [];
    const matches = this.#matches(decode(raw, syntax));
    if (matches.length === 0) return [];
    const { starts, ends } = placesOf(raw, syntax);
    return matches.flatMap(([first, last]) => {
      const edits: { start: number; end: number; text: string }[] = [];
      for (let at = first; at < last; at++) {
        const [from = 0, to = 0] = [starts[at], ends[at]];
        const written = raw.slice(from, to);
        if (written === '\n' || written === '\r' || syntax.isStructure?.(written)) continue;
        const open = edits.at(-1);
        if (open && open.end >= start + from) open.end = start + to;
        else edits.push({ start: start + from, end: start + to, text: this.filler });
      }
      return edits;
    });
  }

  #matches(text: string): [start: number, end: number][] {
    const found: [number, number][] = [];
    for (const pattern of this.#patterns) {
      pattern.lastIndex = 0;
      for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
        const [start, end] = [match.index, pattern.lastIndex];
        // Looking behind at every place of the text would cost far more than looking here.
        WORD_EDGE.lastIndex = start;
        if (WORD_EDGE.test(text) && !isPartOfNumber(text, start, end)) found.push([start, end]);
        else pattern.lastIndex = start + String.fromCodePoint(text.codePointAt(start) ?? 0).length;
      }
    }
    return found;
  }
}

function isLong(value: string): boolean {
  return value.trim().length > SHORT;
}

function isSought(value: string, { format, null_values }: ReadingSettings): boolean {
  if (!/[\p{L}\p{N}]/u.test(value) || /^(true|false|null)$/i.test(value) || null_values.includes(value)) return false;
  return !couldBeAmount(value, format === 'fixed_width');
}

function isPartOfNumber(text: string, start: number, end: number): boolean {
  if (!/^\d+$/.test(text.slice(start, end))) return false;
  return /\d\.$/.test(text.slice(Math.max(0, start - 2), start)) || /^\.\d/.test(text.slice(end, end + 2));
}

function patternOf(values: readonly string[], flags: string): RegExp[] {
  if (values.length === 0) return [];
  const forms = [...new Set(values.flatMap(formsOf))].sort((one, other) => other.length - one.length);
  const choices = forms.map((form) => escapeRegExp(form).replace(/\s+/g, '\\s+'));
  return [new RegExp(`(?:${choices.join('|')})${NOT_INSIDE_WORD}`, flags)];
}

/** With accents joined or apart, in capitals (ß has none of its own), in a link, and a date as a time. */
function formsOf(value: string): string[] {
  const whole = Buffer.from(value).toString();
  const forms = [whole, whole.normalize('NFC'), whole.normalize('NFD'), encodeURI(whole), encodeURIComponent(whole)];
  if (isLong(whole)) forms.push(whole.toUpperCase());
  if (/^\d{4}-\d\d-\d\d$/.test(whole)) forms.push(`${whole}T00:00:00`);
  return forms;
}
