import { checkRecordSize, MAX_RECORD } from '../limits.js';
import type { Reading, ReadRequest } from '../reading.js';
import { countLineBreaks } from '../source-lines.js';
import { isFilled, span } from '../table/cells.js';
import { SAMPLE_ROWS, type Table } from '../table/header.js';
import { TableWriter } from '../table/writer.js';
import { textPieces } from '../text/encoding.js';
import { findLayout, type Layout } from './layout.js';
import { type CsvRecord, RecordSplitter } from './records.js';

/** Decodes and checks every record, in constant memory. */
export async function readStreamed(request: ReadRequest): Promise<Reading> {
  const pieces = textPieces(request)[Symbol.asyncIterator]();
  try {
    const { head, isWhole } = await readHead(pieces, request.settings.csv_options.skip_rows ?? 0);
    const layout = findLayout(head, isWhole, request);
    const body = new Body(layout, 1 + countLineBreaks(head.slice(0, layout.bodyStart)), request);
    body.take(head.slice(layout.bodyStart), false);
    for (let piece = await pieces.next(); !piece.done; piece = await pieces.next()) {
      body.take(piece.value, false);
      await body.writer.flush();
    }
    body.take('', true);
    return await body.writer.finish();
  } finally {
    await pieces.return?.();
  }
}

async function readHead(pieces: AsyncIterator<string>, skipped: number): Promise<{ head: string; isWhole: boolean }> {
  let head = '';
  let lines = 0;
  while (lines <= skipped + SAMPLE_ROWS && head.length <= MAX_RECORD) {
    const piece = await pieces.next();
    if (piece.done) return { head, isWhole: true };
    head += piece.value;
    lines += piece.value.match(/[^\r\n][\r\n]/g)?.length ?? 0;
  }
  if (lines === 0) checkRecordSize(head.length, 'its first line');
  return { head, isWhole: false };
}

class Body {
  readonly writer: TableWriter;
  readonly #splitter: RecordSplitter;
  readonly #table: Table;
  #lastIsOptional: boolean;

  constructor({ dialect, table }: Layout, firstLine: number, request: ReadRequest) {
    this.writer = new TableWriter(table, request);
    this.#splitter = new RecordSplitter(dialect, table.fields, firstLine);
    this.#table = table;
    this.#lastIsOptional = table.lastIsOptional;
  }

  take(piece: string, isLast: boolean): void {
    for (const record of this.#splitter.split(piece, isLast)) {
      if (!record.malformed && !this.writer.isRecord(record.cells)) continue;
      const values = this.writer.valuesOf(record.cells);
      const malformed = record.malformed ?? this.#misfit(record, values);
      if (!malformed) this.#lastIsOptional ||= !isFilled(values.at(-1));
      this.writer.add({ values, malformed, raw: record.raw, line: record.line });
    }
  }

  #misfit({ cells }: CsvRecord, values: readonly string[]): string | undefined {
    const { positions, fields, header } = this.#table;
    if (cells.length === fields && positions.length === fields && positions.at(-1) === fields - 1) return undefined;
    const width = (positions.at(-1) ?? 0) + 1;
    // A spare empty field is harmless, unless it may be an empty last value that a stray separator pushed out.
    const mayBeShifted = cells.length > fields && this.#lastIsOptional && isFilled(values.at(-1));
    if (cells.length < width || span(cells) > width || mayBeShifted) {
      const found = cells.length < width || mayBeShifted ? cells.length : span(cells);
      return `has ${found} ${found === 1 ? 'field' : 'fields'}, but the ${header ? 'header' : 'table'} has ${mayBeShifted ? fields : width}`;
    }
    const isOutside = cells.filter(isFilled).length > values.filter(isFilled).length;
    return isOutside ? 'has a value in a column without a name' : undefined;
  }
}
