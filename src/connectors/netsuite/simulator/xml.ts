import { SaxesParser } from 'saxes';

/** An element of a request. Its name has no prefix. */
export interface Element {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string>>;
  readonly children: Element[];
  text: string;
}

/** Throws when the text is not well formed. */
export function readXml(xml: string): Element {
  const top: Element = { name: '', attributes: {}, children: [], text: '' };
  const parents: Element[] = [];
  let current = top;
  const parser = new SaxesParser();
  parser.on('opentag', ({ name, attributes }) => {
    const opened = { name: withoutPrefix(name), attributes, children: [], text: '' };
    current.children.push(opened);
    parents.push(current);
    current = opened;
  });
  parser.on('closetag', () => {
    current = parents.pop() ?? top;
  });
  for (const event of ['text', 'cdata'] as const) {
    parser.on(event, (text: string) => {
      current.text += text;
    });
  }
  parser.write(xml).close();
  return top;
}

export function find(parent: Element | undefined, name: string): Element | undefined {
  return parent?.children.find((one) => one.name === name);
}

/** The `xsi:type`, whatever the prefixes. */
export function schemaType({ attributes }: Element): string {
  const [, type = ''] = Object.entries(attributes).find(([name]) => name.endsWith(':type')) ?? [];
  return withoutPrefix(type);
}

function withoutPrefix(name: string): string {
  return name.slice(name.lastIndexOf(':') + 1);
}

/** `content` is XML already. */
export function element(name: string, content: string, attributes: Record<string, string | undefined> = {}): string {
  const written = Object.entries(attributes).map(([key, value]) =>
    value === undefined ? '' : ` ${key}="${escaped(value)}"`,
  );
  return `<${name}${written.join('')}>${content}</${name}>`;
}

export function textElement(name: string, text: string): string {
  return element(name, escaped(text));
}

function escaped(text: string): string {
  return text.replace(/["&<>\r]/g, (char) => `&#${char.charCodeAt(0)};`);
}
