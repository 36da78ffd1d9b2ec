import { groupBy } from '../../core/collections.js';
import { fold } from '../columns.js';
import { OWN_TEXT } from '../json/flatten.js';
import { type NestedRecord, readNested } from '../json/nested.js';
import { parseXml } from '../markup.js';
import { NestedPaths } from '../paths.js';
import type { Reading, ReadRequest } from '../reading.js';
import { statedEncoding, textPieces } from '../shared/text/encoding.js';
import { type Element, RecordFinder, type XmlRecord } from './elements.js';

type Fields = Record<string, unknown>;

/** Reads each record as JSON would have it, so that the same paths reach its values. */
export async function readXml(request: ReadRequest): Promise<Reading> {
  const paths = new NestedPaths(request.expected);
  const finder = new RecordFinder(request.settings.xml_options?.records_path ?? '', paths);
  let whyEmpty: string | undefined;
  async function* batches(): AsyncIterable<XmlRecord[]> {
    for await (const _ of parseXml(textPieces(request, statedEncoding(request.path)), finder, 'it'))
      yield finder.records.splice(0);
    whyEmpty = finder.whyEmpty();
  }
  const reading = await readNested(request, batches(), (record) => new Converter(paths, request).nested(record));
  return { ...reading, whyEmpty };
}

export class Converter {
  #malformed?: string;

  constructor(
    private readonly paths: NestedPaths,
    private readonly request: ReadRequest,
  ) {}

  nested({ element, line }: XmlRecord): NestedRecord {
    const record = this.#fields(element, '');
    return { record, line, malformed: this.#malformed, raw: () => JSON.stringify(record) };
  }

  #value(element: Element, path: string): unknown {
    const isPlain = element.attributes.length + element.children.length === 0;
    return isPlain ? textOf(element) : this.#fields(element, `${path}.`);
  }

  #fields(element: Element, prefix: string): Fields {
    // Without a prototype, any name is just a name.
    const fields: Fields = Object.create(null);
    for (const [name, value] of element.attributes) fields[name] = value;
    const text = textOf(element);
    if (element.children.every(({ name }) => name.startsWith('../'))) fields[OWN_TEXT] = text;
    else if (text !== null) fields['#content'] = text;
    for (const [name, same] of groupBy(element.children, (child) => child.name)) {
      const path = prefix + name;
      const folded = fold(path);
      const positions = this.paths.positionsOf(folded);
      for (const position of positions) {
        const child = same[position - 1];
        fields[`${name}[${position}]`] = child ? this.#value(child, `${path}[${position}]`) : null;
      }
      if (positions.length > 0 && !this.paths.reads(folded)) continue;
      if (this.paths.isList(folded)) fields[name] = same.map((child) => this.#value(child, `${path}[]`));
      else if (same.length === 1) fields[name] = this.#value(same[0], path);
      else {
        fields[name] = same.map((child) => this.#value(child, `${path}[]`));
        if (this.#needsOne(folded))
          this.#malformed ??= `has ${same.length} ${path} elements. Write ${path}[1] for the first, or ${path}[] for a row each`;
      }
    }
    return fields;
  }

  /** Text that is mapped whole may be a list, but a key, an amount or a path through it may not. */
  #needsOne(folded: string): boolean {
    const { singles = [] } = this.request.expected;
    return this.paths.within(folded).length > 0 || singles.some((name) => fold(name) === folded);
  }
}

function textOf({ text }: Element): string | null {
  return text.trim() === '' ? null : text;
}
