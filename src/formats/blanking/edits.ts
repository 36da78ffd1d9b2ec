/** Some of a file's text as it is written there. `start` counts characters from the start of the text. */
export interface Span {
  readonly start: number;
  readonly raw: string;
}

/** Puts `text` in place of the characters from `start` up to `end`. */
export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

export function replacing({ start, raw }: Span, text: string): Edit {
  return { start, end: start + raw.length, text };
}

/** `from` and `to` count from the start of the span. */
export function partOf({ start, raw }: Span, from: number, to?: number): Span {
  return { start: start + from, raw: raw.slice(from, to) };
}

export function matchesIn({ start, raw }: Span, pattern: RegExp): Span[] {
  return Array.from(raw.matchAll(pattern), (match) => ({ start: start + match.index, raw: match[0] }));
}

/** What has to stay of some text for the lines below it to keep their numbers. */
export function lineBreaksOf(raw: string): string {
  return raw.replace(/[^\r\n]+/g, '');
}

/** In the order of the text. Of edits that overlap, the first takes in the others. */
export function inOrder(edits: readonly Edit[]): Edit[] {
  const ordered: Edit[] = [];
  for (const edit of edits.toSorted((one, other) => one.start - other.start || other.end - one.end)) {
    const last = ordered.at(-1);
    if (!last || edit.start >= last.end) ordered.push(edit);
    else if (edit.end > last.end) ordered[ordered.length - 1] = { ...last, end: edit.end };
  }
  return ordered;
}

export function edited({ start, raw }: Span, edits: readonly Edit[]): string {
  let [text, at] = ['', 0];
  for (const edit of inOrder(edits)) {
    text += raw.slice(at, edit.start - start) + edit.text;
    at = edit.end - start;
  }
  return text + raw.slice(at);
}
