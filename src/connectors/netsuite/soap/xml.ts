import { SaxesParser } from 'saxes';

/** Names have no prefix, because NetSuite's prefixes vary. `xsi:type` is `xsiType`. */
export interface XmlElement {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string>>;
  readonly children: XmlElement[];
  text: string;
}

const ESCAPES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\r': '&#13;',
};

function escapeXml(text: string): string {
  return text.replace(/[&<>"\r]/g, (char) => ESCAPES[char] ?? char);
}

/** `content` is XML already. */
export function tag(name: string, content = '', attributes: Readonly<Record<string, string | undefined>> = {}): string {
  let opening = name;
  for (const key in attributes) {
    const value = attributes[key];
    if (value !== undefined) opening += ` ${key}="${escapeXml(value)}"`;
  }
  return content === '' ? `<${opening}/>` : `<${opening}>${content}</${name}>`;
}

export function textTag(name: string, text: string): string {
  return tag(name, escapeXml(text));
}

function localName(name: string): string {
  return name.slice(name.indexOf(':') + 1);
}

/** Gives the root element. Throws when the text is not well formed. */
export function parseXml(xml: string): XmlElement {
  const document: XmlElement = { name: '', attributes: {}, children: [], text: '' };
  const open = [document];
  const parser = new SaxesParser();
  const addText = (text: string): void => {
    (open.at(-1) ?? document).text += text;
  };
  parser.on('opentag', ({ name, attributes }) => {
    const typeKey = Object.keys(attributes).find((key) => key.endsWith(':type'));
    if (typeKey) attributes.xsiType = localName(attributes[typeKey] ?? '');
    const element = { name: localName(name), attributes, children: [], text: '' };
    open.at(-1)?.children.push(element);
    open.push(element);
  });
  parser.on('closetag', () => void open.pop());
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.write(xml).close();
  return document.children[0] ?? document;
}

export function child(element: XmlElement | undefined, ...path: string[]): XmlElement | undefined {
  return path.reduce((parent, name) => parent?.children.find((candidate) => candidate.name === name), element);
}

export function childrenNamed(element: XmlElement | undefined, name: string): XmlElement[] {
  return element?.children.filter((candidate) => candidate.name === name) ?? [];
}

export function childText(element: XmlElement | undefined, ...path: string[]): string {
  return child(element, ...path)?.text.trim() ?? '';
}

export function isTrue(text: string | undefined): boolean {
  return text === 'true' || text === '1';
}
