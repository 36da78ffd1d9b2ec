import { escapeRegExp } from '../../core/regexp.js';
import { literal } from '../../core/sql.js';

// Finds values inside texts, in SQL and in files alike. A pattern has two groups: what stands before the value, and after.

export const ERASED = '[erased]';

/** Letters and digits, nearly. DuckDB takes seven times as long to compile `\p{L}\p{N}`, and does so for each use. */
export const WORD: string =
  '0-9A-Za-zÀ-ÖØ-öø-\u0588\u05d0-\u05ff\u0620-\u06d3\u06d5-\u0963\u0966-\u1fff\u3041-\u30fa\u30fc-\ud7a3';
const EDGES = {
  /** Anywhere but inside a word. */
  loose: [`(^|[^${WORD}])`, `($|[^${WORD}])`],
  /** Not as a part of an id, a file's name, an address or a number either. */
  strict: [`(^|[^${WORD}_.@-]|(?:^|[^${WORD}])[.@-])`, `($|[^${WORD}_.@-]|[.@-](?:$|[^${WORD}]))`],
  quoted: [`(["'])`, `(["'])`],
} as const;

/** A much longer one is slower than several. */
const LONGEST_PATTERN = 10_000;
const NUMBER = /^[-+]?\d{1,6}([.,]\d+)*$|^(true|false|null)$/i;
const DATE = /^\d{1,4}([-./]\d{1,4}){2}([ T][\d:.]+Z?)?$/;

/** Whether it could as well be an amount or a count. */
export function isNumber(value: string): boolean {
  return NUMBER.test(value);
}

/** Whether it could as well be an amount, a count or the date of a document. */
export function isFigure(value: string): boolean {
  return isNumber(value) || DATE.test(value);
}

export function patternsOf(values: readonly string[], edges: keyof typeof EDGES): string[] {
  const groups: string[][] = [];
  let length = LONGEST_PATTERN;
  for (const value of [...new Set(values)].sort((a, b) => b.length - a.length)) {
    length += value.length;
    if (length > LONGEST_PATTERN) [length, groups[groups.length]] = [value.length, []];
    groups.at(-1)?.push(escapeRegExp(value));
  }
  const [before, after] = EDGES[edges];
  return groups.map((group) => `${before}(?:${group.join('|')})${after}`);
}

export function inJson(value: string): string {
  return JSON.stringify(value).slice(1, -1);
}

/** The ways that a value is written inside JSON, CSV, SQL, XML and DuckDB's lists. */
export function spellings(value: string): string[] {
  const xml = value.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
  const doubled = [value.replaceAll('"', '""'), value.replaceAll("'", "''")];
  return [value, inJson(value), ...doubled, value.replace(/['\\]/g, '\\$&'), xml];
}

/** For messages. What could be one of their own words or numbers is found only between quotes. */
export function messagePatterns(values: readonly string[]): string[] {
  const isPlain = (value: string): boolean => isFigure(value) || /^(.|[a-z]{2,3}|[^\p{L}\p{N}]*)$/u.test(value);
  // In lower case, a name may be any word.
  const cases = (value: string): string[] =>
    value.length < 4
      ? [value]
      : [value, value.toUpperCase(), ...(/^\p{L}+$/u.test(value) ? [] : [value.toLowerCase()])];
  const written = values.filter((value) => !isPlain(value)).flatMap(cases);
  return [...patternsOf(written.flatMap(spellings), 'strict'), ...patternsOf(values.filter(isPlain), 'quoted')];
}

export function mentionsSql(text: string, patterns: readonly string[], flags = 'c'): string {
  const tests = patterns.map((pattern) => `regexp_matches(${text}, ${literal(pattern)}, '${flags}')`);
  return `(${tests.join(' or ') || 'false'})`;
}

/** Each pattern goes twice, since two values may share the mark between them. */
export function scrubbedSql(text: string, patterns: readonly string[], { flags = 'c', mark = ERASED } = {}): string {
  return [...patterns, ...patterns].reduce(
    (sql, pattern) => `regexp_replace(${sql}, ${literal(pattern)}, '\\1${mark}\\2', 'g${flags}')`,
    text,
  );
}

export type Scrub = (text: string) => string;

export function scrubber(patterns: readonly string[]): Scrub {
  const expressions = patterns.map((pattern) => new RegExp(pattern, 'gu'));
  return (text) =>
    [...expressions, ...expressions].reduce((sofar, expression) => sofar.replace(expression, `$1${ERASED}$2`), text);
}
