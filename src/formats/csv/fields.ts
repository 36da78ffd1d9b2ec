export interface Dialect {
  readonly delimiter: string;
  /** Empty when nothing is quoted. */
  readonly quote: string;
  readonly escape: string;
  /** Reads `="00123"` as 00123. Exports write it so that a spreadsheet keeps the zeros. */
  readonly unwraps?: boolean;
}

export interface Fields {
  readonly cells: string[];
  /** Where the record's last line ends. */
  readonly end: number;
  /** `open`: the text ran out inside quotes. `broken`: a quote stands where none can. */
  readonly fault?: 'open' | 'broken';
}

const LINE_END = /[\r\n]/g;

export function lineEnd(text: string, from: number): number {
  LINE_END.lastIndex = from;
  return LINE_END.test(text) ? LINE_END.lastIndex - 1 : text.length;
}

/**
 * Splits the record at `start`, following quotes over line ends as long as it has no more than `most` fields.
 * `starts` is given the place of each field.
 */
export function splitQuoted(text: string, start: number, dialect: Dialect, most: number, starts?: number[]): Fields {
  const { delimiter, quote } = dialect;
  const cells: string[] = [];
  const firstEnd = lineEnd(text, start);
  let end = firstEnd;
  for (let at = start; ; at += delimiter.length) {
    starts?.push(at);
    const padded = skipSpaces(text, at, delimiter);
    const opening = dialect.unwraps && isWrapped(text, padded, end, delimiter) ? padded + 1 : padded;
    if (text[opening] === quote) {
      const quoted = readQuoted(text, opening, dialect);
      if (!quoted) return { cells, end: text.length, fault: 'open' };
      const after = skipSpaces(text, quoted.end, delimiter);
      if (after > end) {
        end = lineEnd(text, after);
        if (cells.length >= most) return { cells, end, fault: 'broken' };
      }
      if (after === end || text.startsWith(delimiter, after)) {
        cells.push(dialect.unwraps ? quoted.value.replace(/^="([^"]*)"$/, '$1') : quoted.value);
        at = after;
      } else {
        const stop = fieldEnd(text, at, end, delimiter);
        if (end > firstEnd || stop < after || !isQuotation(text.slice(at, stop), quote)) {
          return { cells, end, fault: 'broken' };
        }
        cells.push(text.slice(at, stop));
        at = stop;
      }
    } else {
      const stop = fieldEnd(text, at, end, delimiter);
      cells.push(text.slice(at, stop));
      at = stop;
    }
    if (at >= end) return { cells, end };
  }
}

/** Unlike a formula, such as `="a"&B1`, it ends with its first closing quote. */
function isWrapped(text: string, at: number, end: number, delimiter: string): boolean {
  if (!text.startsWith('="', at)) return false;
  const closing = text.indexOf('"', at + 2);
  const after = skipSpaces(text, closing + 1, delimiter);
  return closing > 0 && closing < end && (after >= end || text.startsWith(delimiter, after));
}

/** An unquoted value that merely starts with a word in quotes, such as `"Acme" Ltd`. */
function isQuotation(value: string, quote: string): boolean {
  return value.split(quote).length % 2 === 1 && !value.trimEnd().endsWith(quote);
}

function skipSpaces(text: string, from: number, delimiter: string): number {
  let at = from;
  while ((text[at] === ' ' || text[at] === '\t') && !text.startsWith(delimiter, at)) at++;
  return at;
}

function fieldEnd(text: string, from: number, end: number, delimiter: string): number {
  const first = delimiter.charCodeAt(0);
  let at = from;
  while (at < end && !(text.charCodeAt(at) === first && text.startsWith(delimiter, at))) at++;
  return at;
}

function readQuoted(text: string, opening: number, dialect: Dialect): { value: string; end: number } | undefined {
  const { quote, escape: mark } = dialect;
  let value = '';
  for (let from = opening + 1; ; ) {
    const next = text.indexOf(quote, from);
    if (next < 0) return undefined;
    let part = text.slice(from, next);
    let escaped = false;
    if (mark !== quote) {
      const pieces = part.split(mark + mark);
      escaped = pieces.at(-1)?.endsWith(mark) ?? false;
      part = pieces.join(mark).slice(0, escaped ? -1 : undefined);
    }
    if (!escaped && text[next + 1] !== quote) return { value: value + part, end: next + 1 };
    value += part + quote;
    from = next + (escaped ? 1 : 2);
  }
}
