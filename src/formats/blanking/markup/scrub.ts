import { decodeHTML } from 'entities';
import { localName } from '../../markup.js';
import { type Edit, matchesIn, partOf, replacing, type Span } from '../edits.js';
import type { Scrubber } from '../scrubber.js';
import type { Syntax } from '../syntax.js';
import { attributesIn, TAG_BODY } from './tokens.js';

const ENTITY = String.raw`&#?\w+;|&nbsp|_x[\dA-Fa-f]{4}_`;
const CDATA = String.raw`<!\[CDATA\[(?<literal>[\s\S]*?)\]\]>`;
/** In these a short value would be taken for a column's letter, or for a name in a program. */
const CODE = String.raw`<((?:\w+:)?(?:f|formula\d?|\w+Formula|definedName|script|style))(?:\s[^>]*)?(?<!/)>[^<]*</(?:\w+:)?\w+>`;
const ASIDE = String.raw`<!--[\s\S]*?-->|<[?!][^>[]*>`;
const TAG = `</?[A-Za-z_\\x80-\\uffff]${TAG_BODY}>`;
const MARKUP = new RegExp([CDATA, CODE, ASIDE, TAG].join('|'), 'g');
const ESCAPES = new RegExp([CDATA, CODE, ASIDE, TAG, ENTITY].join('|'), 'g');

/** Tags that format some of a text, and may stand in the middle of a word. */
const INLINE =
  /^<\/?(?:\w+:)?(?:r|t|rPr|solidFill|span|a|b|i|u|s|em|strong|font|sub|sup|mark|small|wbr)[\s>]|^<(?!(?:\w+:)?(?:br|s|tab|line-break|c|cell|[\w-]*table-cell)[\s/])[^>]*\/>$/i;
/** Attributes that hold people's words. The others hold a format's own, among which a name such as Roman may be. */
const WORDS =
  /^(v|name|sheet|display|displayName|tooltip|author|userId|userName|prompt|error|descr|title|alt|caption|value|string-value|href|content|data-.*|str|formula|.*range-address|table)$/i;
const STYLE_TAG = /^<(?:\w+:)?(?:font-face|cellStyle|style|\w+-style|page-layout|master-page|config-item)\s/i;
const FILTER_TAG = /^<(?:\w+:)?(?:filter|customFilter)\s/;
/** What mostly lies between two cells. */
const BARE_TAGS = /^(?:\s|<\/?[\w:-]+>)*$/;
const PAGE_HEADER = /<(?:\w+:)?(?:odd|even|first)(?:Header|Footer)>[^<]*/g;
const DATE_ITEM = /^<(?:\w+:)?(?:d|sharedItems)\s/;
const ANY_DATE = '1900-01-01T00:00:00';

function decodeEntity(written: string): string {
  return written[0] === '_' ? String.fromCharCode(Number.parseInt(written.slice(2), 16)) : decodeHTML(written);
}

/** The text of one element, or an attribute's value. */
export const MARKUP_TEXT: Syntax = { escapes: new RegExp(`${CDATA}|${ENTITY}`, 'g'), decode: decodeEntity };

function withTags(decodeTag: (tag: string) => string): Syntax {
  return {
    escapes: ESCAPES,
    decode: (written) => (written[0] === '<' ? decodeTag(written) : decodeEntity(written)),
    isStructure: (written) => written[0] === '<' && written.length > 1,
  };
}

export const RUNS_JOINED = withTags((tag) => (INLINE.test(tag) ? '' : ' '));
const RUNS_APART = withTags(() => ' ');
const CODE_TEXT: Syntax = {
  escapes: new RegExp(String.raw`${ENTITY}|\\u[\da-fA-F]{4}`, 'g'),
  decode: (written) => (written[0] === '\\' ? JSON.parse(`"${written}"`) : decodeEntity(written)),
};
/** A page's header has codes such as &C right before its words. */
const HEADER_TEXT: Syntax = {
  escapes: new RegExp(String.raw`&amp;(?:K[\dA-F]{6}|[A-Z]|\d+)|${ENTITY}`, 'g'),
  decode: (written) => (/^&amp;./.test(written) ? ' ' : decodeEntity(written)),
};

/** Takes the values out of the text, attributes and comments of some XML or HTML, and leaves its tags. */
export function scrubbedMarkup(span: Span, scrubber: Scrubber): Edit[] {
  if (span.raw.length < 100 && BARE_TAGS.test(span.raw)) return [];
  const edits = [scrubber.edits(span, RUNS_JOINED), scrubber.long.edits(span, RUNS_APART)];
  // Going through every tag takes long, and most text has none of the values.
  if (scrubber.finds(span.raw, CODE_TEXT))
    edits.push(matchesIn(span, MARKUP).flatMap((markup) => scrubbedTag(markup, scrubber)));
  edits.push(matchesIn(span, PAGE_HEADER).flatMap((header) => scrubber.long.edits(header, HEADER_TEXT)));
  return edits.flat();
}

/** For a tag, a comment or a formula. A name that is left empty would spoil a workbook, so values are masked. */
export function scrubbedTag(tag: Span, scrubber: Scrubber): Edit[] {
  const { raw } = tag;
  if (raw.startsWith('<![CDATA[') || raw.startsWith('<?xml ')) return [];
  if (/^<[!?]/.test(raw)) return scrubber.masking.edits(tag, MARKUP_TEXT);
  const codeEnd = raw.search(/<\/[\w:]+>$/);
  if (codeEnd > 0) return scrubber.long.masking.edits(partOf(tag, raw.indexOf('>') + 1, codeEnd), CODE_TEXT);
  return attributesIn(tag).flatMap(({ name, value }) => {
    if (/^xmlns|^Type$/.test(name)) return [];
    if (DATE_ITEM.test(raw) && scrubber.long.finds(value.raw)) return replacing(value, ANY_DATE);
    const isWords = (WORDS.test(localName(name)) && !STYLE_TAG.test(raw)) || (name === 'val' && FILTER_TAG.test(raw));
    const isItem = isWords && /^(v|val|.*value)$/i.test(localName(name));
    const own = isItem ? scrubber : isWords ? scrubber.long : scrubber.distinctive;
    return own.masking.edits(value, MARKUP_TEXT);
  });
}
