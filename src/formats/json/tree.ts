import { type Edit, lineBreaksOf, matchesIn, partOf, replacing, type Span } from '../blanking/edits.js';
import type { Scrubber } from '../blanking/scrubber.js';
import type { Syntax } from '../blanking/syntax.js';

const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|[[\]{}]|[^\s"[\]{},:]+/g;

export const JSON_TEXT: Syntax = {
  escapes: /\\(?:u[\da-fA-F]{4}|["\\/bfnrt])/g,
  decode: (written) => JSON.parse(`"${written}"`),
  isStructure: (written) => written === '"',
};

/** A JSON value with its place. */
export interface JsonNode {
  readonly span: Span;
  /** Its name in the object that has it. */
  readonly key?: string;
  /** Absent unless it is an object or a list. */
  readonly children?: readonly JsonNode[];
}

/** The first value of some valid JSON. */
export function treeOf(text: Span): JsonNode {
  const tokens = matchesIn(text, TOKEN);
  let at = 0;
  const next = (): Span => tokens[at++] ?? partOf(text, text.raw.length);
  const value = (key?: string): JsonNode => {
    const first = next();
    if (first.raw !== '{' && first.raw !== '[') return { span: first, key };
    const children: JsonNode[] = [];
    while (!']}'.includes(tokens[at]?.raw ?? ''))
      children.push(value(first.raw === '{' ? JSON.parse(next().raw) : undefined));
    return { span: partOf(text, first.start - text.start, next().start + 1 - text.start), key, children };
  };
  return value();
}

export function toNull({ span }: JsonNode): Edit {
  return replacing(span, `null${lineBreaksOf(span.raw)}`);
}

/** Takes the values out of JSON and leaves it valid. `text` must not start or end inside a string. */
export function scrubbedJson(text: Span, scrubber: Scrubber): Edit[] {
  return matchesIn(text, TOKEN).flatMap((token) => {
    if (token.raw[0] !== '"')
      return /^\d+$/.test(token.raw) && scrubber.finds(token.raw) ? replacing(token, 'null') : [];
    const end = token.start - text.start + token.raw.length;
    const isKey = /^\s*:/.test(text.raw.slice(end, end + 20));
    return (isKey ? scrubber.long.masking : scrubber).edits(token, JSON_TEXT);
  });
}
