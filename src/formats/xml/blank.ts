import { type Edit, lineBreaksOf, partOf, replacing, type Span } from '../blanking/edits.js';
import type { BlankJob } from '../blanking/job.js';
import { markerOf, markersIn } from '../blanking/markers.js';
import { removing } from '../blanking/markup/elements.js';
import { MARKUP_TEXT, scrubbedTag } from '../blanking/markup/scrub.js';
import { attributesIn, type Token, tokensOf } from '../blanking/markup/tokens.js';
import { rewriteText } from '../blanking/rewrite-text.js';
import { decode } from '../blanking/syntax.js';
import { Flattener, isObject } from '../json/flatten.js';
import { rowsOf } from '../json/nested.js';
import { NestedPaths } from '../paths.js';
import { Refusal } from '../reading.js';
import { isFilled } from '../shared/table/cells.js';
import { statedEncoding, textPieces } from '../shared/text/encoding.js';
import { isAttachment, RecordFinder } from './elements.js';
import { Converter } from './read.js';

/** An element of the file. Its ends are known once it is closed. */
interface Node {
  readonly tag: Token;
  readonly parent?: Node;
  isAttachment?: boolean;
  closing?: Token;
}

/** An attribute's value, or some of an element's text. */
interface Value {
  readonly span: Span;
  readonly owner: Node;
  readonly isAttribute: boolean;
}

export async function blankXml(job: BlankJob, target: string): Promise<void> {
  const { request } = job;
  const stated = statedEncoding(request.path);
  const editor = new XmlEditor(job);
  for await (const tokens of tokensOf(textPieces(request, stated))) for (const token of tokens) editor.take(token);
  await rewriteText(request, editor.finish(), target, stated);
}

/** Gives the reader's own parts a marker for each value, which is the place where the value starts. */
class XmlEditor {
  readonly #paths: NestedPaths;
  readonly #finder: RecordFinder;
  readonly #flattener: Flattener;
  readonly #edits: Edit[] = [];
  /** What to do to each value that holds a personal one, unless it turns out to be a well-formed record's. */
  readonly #scrubbed = new Map<number, Edit[]>();
  /** Those of the record at hand, and of what lies above the records. In the order of the file. */
  readonly #values: Value[] = [];
  /** The same for all tokens, from which an element's text is put together. */
  readonly #tokens: Token[] = [];
  #node?: Node;
  #passedFrom?: Node;
  #row = 0;

  constructor(private readonly job: BlankJob) {
    this.#paths = new NestedPaths(job.request.expected);
    this.#finder = new RecordFinder(job.request.settings.xml_options?.records_path ?? '', this.#paths);
    this.#flattener = new Flattener(job.request);
  }

  take(token: Token): void {
    const { kind } = token;
    this.#tokens.push(token);
    if (kind === 'aside') this.#edits.push(...scrubbedTag(token, this.job.scrubber));
    else if (kind === 'text' && this.#node) {
      const marker = this.#marked({ span: token, owner: this.#node, isAttribute: false });
      if (!this.#passedFrom) this.#finder.text(marker);
    }
    if (kind === 'open' || kind === 'empty') this.#open(token);
    if (kind === 'close' || kind === 'empty') this.#close(token);
  }

  finish(): Edit[] {
    return [this.#edits, ...this.#scrubbed.values()].flat();
  }

  #open(tag: Token): void {
    const owner: Node = { tag, parent: this.#node };
    const attributes = attributesIn(tag)
      .filter(({ name }) => !/^xmlns(:|$)/.test(name))
      .map(({ name, value }) => [name, this.#marked({ span: value, owner, isAttribute: true })]);
    const marked = Object.fromEntries(attributes);
    owner.isAttachment = isAttachment(marked);
    if (this.#finder.open(tag.name, marked, 0)) this.#passedFrom ??= owner;
    this.#node = owner;
  }

  #marked(value: Value): string {
    const { span } = value;
    const text = decode(span.raw, MARKUP_TEXT);
    if (!isFilled(text)) return text;
    this.#values.push(value);
    const edits = this.job.scrubber.edits(span, MARKUP_TEXT);
    if (edits.length > 0) this.#scrubbed.set(span.start, edits);
    return markerOf(span.start);
  }

  #close(closing: Token): void {
    const node = this.#node;
    if (!node) return;
    node.closing = closing;
    this.#node = node.parent;
    if (this.#passedFrom === node) this.#passedFrom = undefined;
    this.#finder.close();
    const record = this.#finder.records.pop();
    if (!record) return;
    const nested = new Converter(this.#paths, this.job.request).nested(record);
    let isNamed = false;
    for (const { values, malformed } of rowsOf(nested, this.#flattener)) {
      if (malformed === undefined && this.#scrubbed.size > 0)
        for (const start of markersIn(values.join())) this.#scrubbed.delete(start);
      for (const name of this.job.cells.get(++this.#row) ?? []) {
        this.#empty(values[this.#flattener.columns.names.indexOf(name)] ?? '');
        isNamed = true;
      }
    }
    const own = this.#values.splice(indexAt(this.#values, node.tag.start, startOfValue));
    // An attachment, such as the invoice as a PDF, cannot be searched, and most likely shows the same values.
    for (const { span, owner, isAttribute } of isNamed ? own : [])
      if (owner.isAttachment && !isAttribute) this.#edits.push(removing(span));
    this.#tokens.length = indexAt(this.#tokens, node.tag.start, startOfToken);
  }

  #empty(cell: string): void {
    const values = markersIn(cell).flatMap((start) => this.#values[indexAt(this.#values, start, startOfValue)] ?? []);
    for (const { span } of values) this.#scrubbed.delete(span.start);
    if (/^[[{]/.test(cell)) this.#emptyElements(JSON.parse(cell), values[0]);
    else this.#edits.push(...values.map(emptyValue));
  }

  /** For a cell that holds elements as JSON. One of them stays, with nothing in it, so that its column does. */
  #emptyElements(json: unknown, first?: Value): void {
    let node = first?.owner;
    for (let levels = levelsToMarker(json) ?? 0; levels > 0; levels--) node = node?.parent;
    if (!node?.closing) throw new Refusal('it has elements without values in a cell to empty.');
    const { tag } = node;
    const from = indexAt(this.#tokens, Array.isArray(json) ? (node.parent?.tag.start ?? 0) : tag.start, startOfToken);
    let [depth, raw, count] = [Array.isArray(json) ? -1 : 0, '', 0];
    const wanted = Array.isArray(json) ? json.length : 1;
    for (let at = from, token = this.#tokens[at]; token && count < wanted; token = this.#tokens[++at]) {
      if (raw !== '' || (depth === 0 && token.name === tag.name)) raw += token.raw;
      depth += Number(token.kind === 'open') - Number(token.kind === 'close');
      if (raw === '' || depth > 0) continue;
      const left = count++ === 0 ? `${/^<[^\s/>]+(?:\s+xmlns\S*?=(?:"[^"]*"|'[^']*'))*/.exec(raw)?.[0]}/>` : '';
      this.#edits.push(
        replacing({ start: token.start + token.raw.length - raw.length, raw }, left + lineBreaksOf(raw)),
      );
      raw = '';
    }
  }
}

const startOfValue = ({ span }: Value): number => span.start;
const startOfToken = ({ start }: Token): number => start;

/** A binary search. */
function indexAt<Item>(items: readonly Item[], start: number, startOf: (item: Item) => number): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (startOf(items[middle] as Item) < start) low = middle + 1;
    else high = middle;
  }
  return low;
}

function emptyValue({ span, owner, isAttribute }: Value): Edit {
  if (!isAttribute) return removing(span);
  // A line break inside the quotes would be read as a space.
  const from = span.start - owner.tag.start;
  const withQuote = partOf(owner.tag, from, from + span.raw.length + 1);
  return replacing(withQuote, withQuote.raw.slice(-1) + lineBreaksOf(span.raw));
}

/** How many elements lie between the one that some JSON stands for and the one that has its first marker. */
function levelsToMarker(json: unknown): number | undefined {
  if (typeof json === 'string') return markersIn(json).length > 0 ? 0 : undefined;
  if (!isObject(json) && !Array.isArray(json)) return undefined;
  for (const [key, value] of Object.entries(json)) {
    const levels = levelsToMarker(value);
    if (levels !== undefined) return Array.isArray(json) || /^[@#]/.test(key) ? levels : levels + 1;
  }
  return undefined;
}
