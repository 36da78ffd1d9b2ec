import { checkRecordSize, MAX_RECORD } from '../limits.js';
import type { Reading, ReadRequest } from '../reading.js';
import { SAMPLE_ROWS } from '../shared/table/header.js';
import { TableWriter } from '../shared/table/writer.js';
import { textPieces } from '../shared/text/encoding.js';
import { countLineBreaks } from '../source-lines.js';
import { FieldCountCheck } from './field-count.js';
import { findLayout, type Layout } from './layout.js';
import { RecordSplitter } from './records.js';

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

export async function readHead(
  pieces: AsyncIterator<string>,
  skipped: number,
): Promise<{ head: string; isWhole: boolean }> {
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
  readonly #fieldCount: FieldCountCheck;
  #mayBeTitle: boolean;

  constructor(layout: Layout, firstLine: number, request: ReadRequest) {
    this.writer = new TableWriter(layout.table, request);
    this.#splitter = new RecordSplitter(layout.dialect, layout.table.fields, firstLine);
    this.#mayBeTitle = layout.table.header === undefined;
    this.#fieldCount = new FieldCountCheck(layout, request.expected.amounts);
  }

  take(piece: string, isLast: boolean): void {
    for (const { cells, malformed, raw, line } of this.#splitter.split(piece, isLast)) {
      if (!malformed && !this.writer.isRecord(cells)) continue;
      const values = this.writer.valuesOf(cells);
      const problem = malformed ? undefined : this.#fieldCount.check(cells, values);
      const advice =
        this.#mayBeTitle && cells.length < values.length ? '. If it is a title, set csv_options.skip_rows' : '';
      this.#mayBeTitle &&= problem !== undefined;
      this.writer.add({
        values,
        malformed: malformed ?? (problem && problem + advice),
        raggedCells: problem ? cells : undefined,
        raw,
        line,
      });
    }
  }
}
