/** How a format writes text. */
export interface Syntax {
  /** Finds what does not stand for itself. Its group `literal`, if it has one, does. */
  readonly escapes?: RegExp;
  decode?(written: string): string;
  /** Whether a character, as it is written, holds the file together. It then stays, even inside a value. */
  isStructure?(written: string): boolean;
}

export const PLAIN: Syntax = {};

/** Where each character of some text is written. */
export interface Places {
  readonly starts: readonly number[];
  readonly ends: readonly number[];
}

export function decode(raw: string, syntax: Syntax): string {
  if (!syntax.escapes) return raw;
  let [text, at] = ['', 0];
  for (const match of raw.matchAll(syntax.escapes)) {
    text += raw.slice(at, match.index) + meaningOf(match, syntax);
    at = match.index + match[0].length;
  }
  return text + raw.slice(at);
}

/** Where each character of `decode(raw)` starts and ends in `raw`. */
export function placesOf(raw: string, syntax: Syntax): Places {
  const [starts, ends]: [number[], number[]] = [[], []];
  const addPlain = (from: number, to: number): void => {
    for (let at = from; at < to; at++) {
      starts.push(at);
      ends.push(at + 1);
    }
  };
  let at = 0;
  for (const match of syntax.escapes ? raw.matchAll(new RegExp(syntax.escapes, `${syntax.escapes.flags}d`)) : []) {
    addPlain(at, match.index);
    at = match.index + match[0].length;
    const literal = match.indices?.groups?.literal;
    if (literal) {
      addPlain(...literal);
      continue;
    }
    for (let count = meaningOf(match, syntax).length; count > 0; count--) {
      starts.push(match.index);
      ends.push(at);
    }
  }
  addPlain(at, raw.length);
  return { starts, ends };
}

function meaningOf(match: RegExpExecArray, syntax: Syntax): string {
  return match.groups?.literal ?? syntax.decode?.(match[0]) ?? match[0];
}
