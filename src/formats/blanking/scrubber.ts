import { escapeRegExp } from '../../core/regexp.js';
import type { ReadingSettings } from '../settings.js';
import { type Edit, edited, type Span } from './edits.js';
import { decode, PLAIN, placesOf, type Syntax } from './syntax.js';
import { formsOf, isLong, isSought } from './values.js';

/** Stands in for a value where a gap would change how the file is read. */
const MASK = 'xxx';

/** A regular expression has a limit, so many values take several, and a very long value is sought in parts. */
const LONGEST_PATTERN = 10_000;
const PART = /\S[\s\S]{0,1200}$|\S[\s\S]{0,1000}(?=\s)|\S{1,1000}/gu;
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
      patternsOf(sought.filter(isLong), 'giu'),
      patternsOf(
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

  finds(raw: string, syntax: Syntax = PLAIN): boolean {
    return this.#matches(decode(raw, syntax)).length > 0;
  }

  scrub(raw: string, syntax: Syntax = PLAIN): string {
    const span = { start: 0, raw };
    return edited(span, this.edits(span, syntax));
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
        if (WORD_EDGE.test(text) && !isPartOfOther(text, start, end)) found.push([start, end]);
        else pattern.lastIndex = start + String.fromCodePoint(text.codePointAt(start) ?? 0).length;
      }
    }
    return found;
  }
}

/** Digits on one side of a decimal point, or a few letters in the middle of base64. */
function isPartOfOther(text: string, start: number, end: number): boolean {
  const [before, found, after] = [
    text.slice(Math.max(0, start - 30), start),
    text.slice(start, end),
    text.slice(end, end + 30),
  ];
  if (/^\d+$/.test(found)) return /\d\.$/.test(before) || /^\.\d/.test(after);
  return !isLong(found) && [before, after].some((side) => /^[\w+/]{30}$/.test(side));
}

/** The longest values come first, so that each goes whole. */
function patternsOf(values: readonly string[], flags: string): RegExp[] {
  const forms = [...new Set(values.flatMap(formsOf).flatMap((form) => form.match(PART) ?? []))];
  const groups: string[][] = [];
  let size = LONGEST_PATTERN;
  for (const form of forms.sort((one, other) => other.length - one.length)) {
    if (size >= LONGEST_PATTERN) {
      groups.push([]);
      size = 0;
    }
    groups.at(-1)?.push(escapeRegExp(form.trim()).replace(/\s+/g, '\\s+'));
    size += form.length;
  }
  return groups.map((choices) => new RegExp(`(?:${choices.join('|')})${NOT_INSIDE_WORD}`, flags));
}
