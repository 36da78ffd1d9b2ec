import { escapeRegExp } from '../../core/regexp.js';
import { type Edit, lineBreaksOf, partOf, replacing, type Span } from '../blanking/edits.js';
import type { BlankJob } from '../blanking/job.js';
import { rewriteText } from '../blanking/rewrite-text.js';
import type { Syntax } from '../blanking/syntax.js';
import { MAX_COLUMNS } from '../limits.js';
import { TableWriter } from '../shared/table/writer.js';
import { textPieces } from '../shared/text/encoding.js';
import { type Dialect, splitQuoted } from './fields.js';
import { findLayout, type Layout } from './layout.js';
import { type CsvRecord, RecordSplitter } from './records.js';
import { readHead } from './streamed.js';

/** Splits the file as the streamed reader does, and so counts the same rows. */
export async function blankCsv(job: BlankJob, target: string): Promise<void> {
  const { request } = job;
  const pieces = textPieces(request)[Symbol.asyncIterator]();
  try {
    const { head, isWhole } = await readHead(pieces, request.settings.csv_options.skip_rows ?? 0);
    const editor = new CsvEditor(findLayout(head, isWhole, request), head, job);
    for (let piece = await pieces.next(); !piece.done; piece = await pieces.next()) editor.take(piece.value, false);
    editor.take('', true);
    await rewriteText(request, editor.edits.flat(), target);
  } finally {
    await pieces.return?.();
  }
}

class CsvEditor {
  readonly edits: Edit[][];
  readonly #splitter: RecordSplitter;
  /** Nothing is written to it. It knows blank rows and repeated headers. */
  readonly #table: TableWriter;
  readonly #syntax: Syntax;
  #row = 0;

  constructor(
    private readonly layout: Layout,
    head: string,
    private readonly job: BlankJob,
  ) {
    this.#splitter = new RecordSplitter(layout.dialect, layout.table.fields);
    this.#table = new TableWriter(layout.table, job.request);
    this.#syntax = syntaxOf(layout.dialect);
    this.edits = [job.scrubber.edits({ start: 0, raw: head.slice(0, layout.headerStart) }, this.#syntax)];
    this.take(head.slice(layout.bodyStart), false);
  }

  take(piece: string, isLast: boolean): void {
    const { cells, malformed, scrubber } = this.job;
    for (const record of this.#splitter.split(piece, isLast)) {
      if (!record.malformed && !this.#table.isRecord(record.cells)) continue;
      const named = cells.get(++this.#row);
      if (named) this.edits.push(this.#emptied(record, named));
      if (malformed.has(this.#row)) this.edits.push(scrubber.edits(this.#spanOf(record), this.#syntax));
    }
  }

  #spanOf({ start, raw }: CsvRecord): Span {
    return { start: this.layout.bodyStart + start, raw };
  }

  #emptied(record: CsvRecord, named: readonly string[]): Edit[] {
    const { dialect } = this.layout;
    const span = this.#spanOf(record);
    const all = fieldsOf(span, dialect, record.malformed !== undefined);
    const fields = [...new Set(named)].flatMap(
      (name) => all[this.#table.positions[this.job.columns.indexOf(name)] ?? -1] ?? [],
    );
    const empty = record.malformed ? quotesOf : emptyField;
    // A value's line breaks go below its record as empty lines, so that the later records stay on their lines.
    const breaks = fields.map(({ raw }) => lineBreaksOf(raw)).join('');
    return [
      ...fields.map((field) => replacing(field, empty(field.raw, dialect.quote))),
      replacing(partOf(span, span.raw.length), breaks),
    ];
  }
}

function fieldsOf(span: Span, dialect: Dialect, hasBadQuotes: boolean): Span[] {
  const starts: number[] = [];
  splitQuoted(span.raw, 0, hasBadQuotes ? { ...dialect, quote: '', unwraps: false } : dialect, MAX_COLUMNS, starts);
  return starts.map((start, at) => {
    const next = starts[at + 1];
    return partOf(span, start, next === undefined ? undefined : next - dialect.delimiter.length);
  });
}

function emptyField(raw: string, quote: string): string {
  return raw.startsWith(quote) && raw.endsWith(quote) ? quote + quote : '';
}

/** Leaves a field's quotes, and keeps them apart, so that a bad record does not become a good one. */
function quotesOf(raw: string, quote: string): string {
  const parts = raw.split(quote);
  if (parts.length === 3 && parts[0] === '' && parts[2] === '') return quote + quote;
  return parts.map((part, at) => (part !== '' && at > 0 && at < parts.length - 1 ? ' ' : '')).join(quote);
}

function syntaxOf({ delimiter, quote, escape: mark }: Dialect): Syntax {
  const escaped = [quote + quote, mark + quote, mark + mark].map(escapeRegExp);
  return {
    escapes: quote === '' ? undefined : new RegExp(escaped.join('|'), 'g'),
    decode: (written) => written.slice(1),
    isStructure: (written) => written === quote || delimiter.includes(written),
  };
}
