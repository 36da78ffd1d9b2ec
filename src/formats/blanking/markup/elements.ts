import { type Edit, lineBreaksOf, replacing, type Span } from '../edits.js';
import type { Scrubber } from '../scrubber.js';
import { scrubbedMarkup } from './scrub.js';
import { type Token, tokensOf } from './tokens.js';

/** How much text is gathered before it is searched. */
const STRETCH = 64 * 1024;
const BLOCK = /^(p|h|si|row|table-row|Row|comment|r?c)$/;

/** An element with all that is in it, from the start of its first tag to the end of its last. */
export interface Element extends Span {
  readonly name: string;
  readonly tag: Token;
  /** What lies between its tags. */
  readonly content: Span;
  readonly children: readonly Element[];
}

export interface MarkupEditor {
  /** Sees each tag outside the elements that it takes, and says whether it takes this one. */
  takes(tag: Token): boolean;
  edit(element: Element): readonly Edit[];
}

/** Has an editor edit some elements, and takes the values out of all that lies around them. */
export async function editMarkup(
  pieces: AsyncIterable<string>,
  scrubber: Scrubber,
  editor?: MarkupEditor,
): Promise<Edit[]> {
  const edits: (readonly Edit[])[] = [];
  const add = (more: readonly Edit[]): unknown => more.length > 0 && edits.push(more);
  let [start, raw] = [0, ''];
  let [taken, depth]: [Token[], number] = [[], 0];
  const passTo = (end: number): void => {
    add(scrubbedMarkup({ start, raw }, scrubber));
    [start, raw] = [end, ''];
  };
  for await (const tokens of tokensOf(pieces)) {
    for (const token of tokens) {
      const end = token.start + token.raw.length;
      if (depth === 0 && !(token.name !== '' && editor?.takes(token) && token.kind !== 'close')) {
        raw += token.raw;
        if (raw.length > STRETCH && token.kind === 'close' && (BLOCK.test(token.name) || raw.length > 64 * STRETCH))
          passTo(end);
        continue;
      }
      taken.push(token);
      depth += Number(token.kind === 'open') - Number(token.kind === 'close');
      if (depth > 0) continue;
      passTo(end);
      for (const element of elementsOf(taken)) add(editor?.edit(element) ?? []);
      taken = [];
    }
  }
  passTo(0);
  return edits.flat();
}

function elementsOf(tokens: readonly Token[]): Element[] {
  const [text, first] = [tokens.map(({ raw }) => raw).join(''), tokens[0]?.start ?? 0];
  const between = (start: number, end: number): Span => ({ start, raw: text.slice(start - first, end - first) });
  const open: { tag: Token; siblings: Element[] }[] = [];
  let children: Element[] = [];
  for (const token of tokens) {
    if (token.kind === 'open' || token.kind === 'empty') {
      open.push({ tag: token, siblings: children });
      children = [];
    }
    const closed = token.kind === 'close' || token.kind === 'empty' ? open.pop() : undefined;
    if (!closed) continue;
    const { tag, siblings } = closed;
    const { start, raw } = between(tag.start, token.start + token.raw.length);
    const content = between(tag.start + tag.raw.length, token.start);
    siblings.push({ name: tag.name, start, raw, tag, content, children });
    children = siblings;
  }
  return children;
}

export function childOf(element: Element, name: string): Element | undefined {
  return element.children.find((child) => child.name === name);
}

/** Its prefix with the colon, if it has one. */
export function prefixOf({ raw }: Element): string {
  return /^<([^\s/>:]+:)/.exec(raw)?.[1] ?? '';
}

export function removing(span: Span): Edit {
  return replacing(span, lineBreaksOf(span.raw));
}
