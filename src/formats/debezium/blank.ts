import { type Edit, partOf, type Span } from '../blanking/edits.js';
import type { BlankJob } from '../blanking/job.js';
import { rewriteText } from '../blanking/rewrite-text.js';
import type { Scrubber } from '../blanking/scrubber.js';
import { valuesIn } from '../blanking/values.js';
import { ColumnNames, fold } from '../columns.js';
import { stretchesOf } from '../json/located.js';
import { JSON_TEXT, type JsonNode, scrubbedJson, toNull, treeOf } from '../json/tree.js';
import { judge, withoutKey } from './lines.js';
import { Survey } from './survey.js';

/** What Debezium itself says of an event. */
const ENVELOPE = /^(schema|op|source|ts_.s|transaction)$/;

export async function blankEvents(job: BlankJob, target: string): Promise<void> {
  let editor = await edit(job, job.scrubber);
  // The images before a change have the person's older values, which may stand in earlier lines too.
  const older = [...editor.emptiedValues].filter((value) => !job.scrubber.values.includes(value));
  if (older.length > 0) editor = await edit(job, job.scrubber.with(older));
  await rewriteText(job.request, editor.edits.flat(), target);
}

async function edit(job: BlankJob, scrubber: Scrubber): Promise<EventEditor> {
  const survey = new Survey(job.request.settings);
  const editor = new EventEditor(job, scrubber);
  for await (const stretches of stretchesOf(job.request)) {
    for (const { span, record } of stretches) {
      if (!record) {
        editor.add(scrubbedJson(span, scrubber));
        continue;
      }
      const text = withoutKey(record.text.trim());
      const verdict = record.problem === undefined ? judge(text, survey) : {};
      if (typeof verdict === 'object') editor.takeBad(span);
      else editor.take(span, span.raw.lastIndexOf(text), verdict === 'event');
    }
  }
  return editor;
}

class EventEditor {
  readonly edits: Edit[][] = [];
  readonly emptiedValues = new Set<string>();
  readonly #names: ColumnNames;
  #row = 0;

  constructor(
    private readonly job: BlankJob,
    private readonly scrubber: Scrubber,
  ) {
    this.#names = new ColumnNames(job.request.expected);
  }

  add(edits: Edit[]): void {
    if (edits.length > 0) this.edits.push(edits);
  }

  takeBad(line: Span): void {
    this.#row++;
    this.add(this.scrubber.edits(line, JSON_TEXT));
  }

  /** The message starts at `from`, after its key. One that is no row is another table's, or Debezium's own. */
  take(line: Span, from: number, isRow: boolean): void {
    const named = isRow ? this.job.cells.get(++this.#row) : undefined;
    if (!named && !this.scrubber.finds(line.raw, JSON_TEXT)) return;
    const key = partOf(line, 0, from);
    this.add(key.raw.includes('"') ? scrubbedJson(key, this.scrubber) : this.scrubber.edits(key));
    const message = treeOf(partOf(line, from));
    const event = (!childOf(message, 'op') && childOf(message, 'payload')) || message;
    const isWellFormed = isRow && !this.job.malformed.has(this.#row);
    const row = isWellFormed
      ? childOf(event, childOf(event, 'op')?.span.raw === '"d"' ? 'before' : 'after')
      : undefined;
    for (const part of new Set([...(message.children ?? []), ...(event.children ?? [])])) {
      if (part === event || ENVELOPE.test(part.key ?? '')) continue;
      if ((part.key === 'before' || part.key === 'after') && part.children)
        for (const field of part.children) this.#takeField(field, named, row);
      else this.add(scrubbedJson(part.span, this.scrubber));
    }
  }

  /** `row` is the image that the reader takes. What the other image has the same is a copy of a cell, and stays. */
  #takeField(field: JsonNode, named: readonly string[] = [], row?: JsonNode): void {
    const { key = '', span } = field;
    const column = fold(this.#names.knownAs(key) ?? key);
    if (named.some((name) => fold(name) === column)) {
      for (const value of valuesIn(span.raw[0] === '"' ? JSON.parse(span.raw) : span.raw))
        this.emptiedValues.add(value);
      this.add([toNull(field)]);
    } else if (childOf(row, key)?.span.raw !== span.raw) this.add(scrubbedJson(span, this.scrubber));
  }
}

function childOf(node: JsonNode | undefined, key: string): JsonNode | undefined {
  return node?.children?.find((child) => child.key === key);
}
