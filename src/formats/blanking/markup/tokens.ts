import { decodeXML } from 'entities';
import { localName } from '../../markup.js';
import { Refusal } from '../../reading.js';
import { matchesIn, partOf, type Span } from '../edits.js';

const CDATA = '<![CDATA[';
export const TAG_BODY = `[^>"']*(?:(?:"[^"]*"|'[^']*')[^>"']*)*`;
const TOKEN = new RegExp(
  [
    String.raw`(?:[^<]+|<!\[CDATA\[[\s\S]*?\]\]>)+`,
    String.raw`<!--[\s\S]*?-->`,
    // Excel writes conditions such as <![if !vml]> in the drawings of comments.
    String.raw`<!\[[a-z][^>]*>`,
    String.raw`<\?[\s\S]*?\?>`,
    String.raw`<!DOCTYPE(?:[^>["']|"[^"]*"|'[^']*'|\[[\s\S]*?\])*>`,
    String.raw`</?([^\s/>!?]+)(?=[\s/>])${TAG_BODY}>`,
  ].join('|'),
  'y',
);
const ATTRIBUTE = /\s[^\s=<>"']+\s*=\s*(?:"[^"]*"|'[^']*'|[^\s"'>]+)/g;

/** A piece of XML as it is written. `empty` is a tag that closes itself, and text takes in CDATA. */
export interface Token extends Span {
  readonly kind: 'open' | 'empty' | 'close' | 'text' | 'aside';
  /** A tag's, without its prefix. */
  readonly name: string;
}

export interface Attribute {
  /** With its prefix. */
  readonly name: string;
  /** From the space before its name to its closing quote. */
  readonly whole: Span;
  readonly value: Span;
}

/** Splits XML that a reader has found to be well formed. Unlike that reader's parser, it tells where everything is. */
export async function* tokensOf(pieces: AsyncIterable<string>): AsyncIterable<Token[]> {
  let [rest, start, awaited] = ['', 0, 0];
  const split = (isLast: boolean): Token[] => {
    const tokens: Token[] = [];
    let at = 0;
    TOKEN.lastIndex = 0;
    for (let match = TOKEN.exec(rest); match; match = TOKEN.exec(rest)) {
      const [raw, name] = match;
      const [kind, end] = [kindOf(raw, name), at + raw.length];
      if (kind === 'text' && !isLast && CDATA.startsWith(rest.slice(end, end + CDATA.length))) break;
      tokens.push({ kind, name: name ? localName(name) : '', start: start + at, raw });
      at = end;
    }
    [rest, start] = [rest.slice(at), start + at];
    // A long token is not looked at again for every piece.
    awaited = 2 * rest.length;
    return tokens;
  };
  for await (const piece of pieces) {
    rest += piece;
    if (rest.length >= awaited) yield split(false);
  }
  yield split(true);
  if (rest !== '') throw new Refusal('it is not valid XML.');
}

function kindOf(raw: string, name?: string): Token['kind'] {
  if (name === undefined) return raw[0] !== '<' || raw.startsWith(CDATA) ? 'text' : 'aside';
  if (raw[1] === '/') return 'close';
  return raw.endsWith('/>') ? 'empty' : 'open';
}

export function attributesIn(tag: Span): Attribute[] {
  if (!tag.raw.includes('=')) return [];
  return matchesIn(tag, ATTRIBUTE).map((whole) => {
    const [before = '', name = '', quote = ''] = /^\s([^\s=]+)\s*=\s*(["']?)/.exec(whole.raw) ?? [];
    return { name, whole, value: partOf(whole, before.length, whole.raw.length - quote.length) };
  });
}

/** As a parser gives them. */
export function attributeValues(tag: Span): Record<string, string> {
  return Object.fromEntries(attributesIn(tag).map(({ name, value }) => [name, decodeXML(value.raw)]));
}
