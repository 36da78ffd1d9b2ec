import { SaxesParser } from 'saxes';
import { checkDepth, checkRecordSize } from './limits.js';
import { Refusal } from './reading.js';

export type Attributes = Readonly<Record<string, string>>;

/** Element names arrive without their prefix, which differs between writers. */
export interface XmlHandler {
  /** Gives true to pass over the element's text, which may then be of any length. */
  open?(name: string, attributes: Attributes, line: number): unknown;
  text?(text: string): void;
  close?(name: string): void;
}

/**
 * Parses XML, and pauses after each piece so that the caller can pass on what the handler has gathered. It knows only
 * XML's own five entities, and fetches nothing. `what` names the text in a refusal.
 */
export async function* parseXml(pieces: AsyncIterable<string>, handler: XmlHandler, what: string): AsyncIterable<void> {
  const parser = new SaxesParser();
  const text = (value: string): void => handler.text?.(value);
  let depth = 0;
  let sinceTag = 0;
  let passedFrom: number | undefined;
  parser.on('doctype', (declaration) => {
    if (declaration.includes('<!ENTITY'))
      throw new Refusal(`${what} declares entities, which are never expanded. Have it sent without them.`);
  });
  parser.on('opentag', ({ name, attributes }) => {
    checkDepth(++depth, what);
    sinceTag = 0;
    if (handler.open?.(localName(name), attributes, parser.line) !== true || passedFrom) return;
    passedFrom = depth;
    // The parser gathers text only for a listener.
    parser.off('text');
  });
  parser.on('closetag', ({ name }) => {
    sinceTag = 0;
    if (passedFrom === depth--) {
      passedFrom = undefined;
      parser.on('text', text);
    }
    handler.close?.(localName(name));
  });
  parser.on('text', text);
  parser.on('cdata', (value) => passedFrom ?? text(value));
  parser.on('error', ({ message }) => {
    const cause = message.replace(/^\d+:\d+: |\.$/g, '');
    throw new Refusal(`${what} is not valid XML, or is cut short (line ${parser.line}: ${cause}). Have it sent again.`);
  });
  let isStart = true;
  for await (const piece of pieces) {
    if (!passedFrom) sinceTag += piece.length;
    checkRecordSize(sinceTag, `the value at line ${parser.line}`);
    // Many programs write an empty line before the declaration, where none may be.
    parser.write(isStart ? piece.replace(/^(\s+)(<\?xml\s[^>]*>)/, '$2$1') : piece);
    isStart = false;
    yield;
  }
  parser.close();
  yield;
}

export function localName(name: string): string {
  return name.slice(name.indexOf(':') + 1);
}

/** An attribute, whatever its prefix. */
export function attribute(attributes: Attributes, name: string): string | undefined {
  for (const key in attributes) if (localName(key) === name) return attributes[key];
  return undefined;
}
