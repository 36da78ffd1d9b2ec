import { closest } from '../../core/suggest.js';
import { fold } from '../columns.js';
import { checkRecordSize } from '../limits.js';
import { type Attributes, localName, type XmlHandler } from '../markup.js';
import type { NestedPaths } from '../paths.js';
import { Refusal } from '../reading.js';

const MOST_NAMED = 20;
const LINES_ADVICE = ' If it holds many records, set xml_options.records_path to those.';

export interface Element {
  readonly name: string;
  /** By `@name`. */
  readonly attributes: readonly (readonly [string, string])[];
  readonly children: Element[];
  text: string;
}

export interface XmlRecord {
  /** With what the contract reads of the elements above it among its children, under names such as `../Acct`. */
  readonly element: Element;
  readonly line: number;
}

/** What an element's own attributes say of it. Namespaces and schema hints are left out. */
export function attributesOf(attributes: Attributes): [string, string][] {
  return Object.entries(attributes).flatMap(([name, value]): [string, string][] =>
    /^(xmlns(:|$)|xsi:)/.test(name) ? [] : [[`@${localName(name)}`, value]],
  );
}

/** A document that is embedded in another, such as an invoice's PDF. */
export function isAttachment(attributes: Attributes): boolean {
  return 'mimeCode' in attributes;
}

/** Finds the elements at a path, one at a time. */
export class RecordFinder implements XmlHandler {
  readonly records: XmlRecord[] = [];
  readonly #steps: readonly string[];
  /** The open elements that lie on the path, each with those of its children that the contract reads. */
  readonly #above: Element[] = [];
  /** The open elements of a record, or of something above it that the contract reads. */
  readonly #open: Element[] = [];
  readonly #others = new Set<string>();
  #ignored = 0;
  #line = 0;
  #size = 0;
  #isRecord = false;
  /** How many steps of the path were found. */
  #reached = 0;

  constructor(
    private readonly path: string,
    private readonly paths: NestedPaths,
  ) {
    this.#steps = path
      .split(/[./]/)
      .filter(Boolean)
      .map((step) => fold(localName(step.replace(/\[\]$/, ''))));
  }

  open(name: string, attributes: Attributes, line: number): boolean {
    if (this.#ignored > 0) return ++this.#ignored > 0;
    const element = { name, attributes: attributesOf(attributes), children: [], text: '' };
    const parent = this.#open.at(-1);
    if (parent) parent.children.push(element);
    else if (!this.#start(element, line)) return ++this.#ignored > 0;
    else if (element === this.#above.at(-1)) return false;
    this.#open.push(element);
    this.#grow(name.length + element.attributes.reduce((size, [key, value]) => size + key.length + value.length, 0));
    return isAttachment(attributes);
  }

  text(text: string): void {
    const element = this.#open.at(-1);
    if (!element || (element.children.length > 0 && text.trim() === '')) return;
    element.text += text;
    this.#grow(text.length);
  }

  close(): void {
    if (this.#ignored > 0) {
      this.#ignored--;
      return;
    }
    const element = this.#open.pop();
    if (!element) this.#above.pop();
    else if (this.#open.length === 0 && this.#isRecord)
      this.records.push({ element: this.#withAbove(element), line: this.#line });
  }

  /** Why there was no record. A statement without entries has none, but a wrong path is refused. */
  whyEmpty(): string | undefined {
    if (this.#reached === this.#steps.length) return undefined;
    const names = [...this.#others];
    const message = `it has no element at "${this.path}"; where that path ends, it has ${names.join(', ') || 'nothing'}`;
    const step = this.#steps[this.#reached] ?? '';
    const isEmptyList =
      this.#reached > 0 && this.#reached === this.#steps.length - 1 && !closest(step, names.map(fold));
    if (isEmptyList) return message;
    throw new Refusal(`${message}. Correct xml_options.records_path.`);
  }

  /** For an element outside any record. False if nothing in it is read. */
  #start(element: Element, line: number): boolean {
    const depth = this.#above.length;
    const isOnPath = fold(element.name) === this.#steps[depth];
    this.#isRecord = isOnPath && depth === this.#steps.length - 1;
    [this.#line, this.#size] = [line, 0];
    if (isOnPath && depth === this.#reached) {
      this.#reached++;
      this.#others.clear();
    } else if (depth === this.#reached && this.#others.size < MOST_NAMED) this.#others.add(element.name);
    if (isOnPath && !this.#isRecord) this.#above.push(element);
    if (isOnPath) return true;
    const siblings = this.#above.at(-1)?.children;
    if (!siblings || !this.#isRead(this.#nameFromRecord(element.name, depth - 1))) return false;
    checkRecordSize(siblings.push(element) * 1000, `the list of ${element.name} elements`);
    return true;
  }

  #withAbove(record: Element): Element {
    const above = this.#above.flatMap(({ attributes, children }, depth) =>
      [...attributes.map(([name, text]) => ({ name, text, attributes: [], children: [] })), ...children]
        .map((child) => ({ ...child, name: this.#nameFromRecord(child.name, depth) }))
        .filter(({ name }) => this.#isRead(name)),
    );
    return above.length === 0 ? record : { ...record, children: [...above, ...record.children] };
  }

  #nameFromRecord(name: string, depth: number): string {
    return '../'.repeat(this.#steps.length - 1 - depth) + name;
  }

  #isRead(name: string): boolean {
    return this.paths.reads(fold(name)) || this.paths.positionsOf(fold(name)).length > 0;
  }

  #grow(characters: number): void {
    this.#size += characters;
    checkRecordSize(this.#size, `the element at line ${this.#line}`, LINES_ADVICE);
  }
}
