import type { Span } from '../blanking/edits.js';
import { TextWindow } from '../blanking/text-window.js';
import type { ReadRequest } from '../reading.js';
import { textPieces } from '../shared/text/encoding.js';
import { recordBatches } from './records.js';
import type { JsonRecord } from './source.js';

/** Some of a file's text: one record, or what lies between two. */
export interface Stretch {
  readonly span: Span;
  readonly record?: JsonRecord;
}

/** All of a file's text, a batch at a time. */
export async function* stretchesOf(request: ReadRequest): AsyncIterable<Stretch[]> {
  const window = new TextWindow();
  for await (const records of recordBatches(request, window.through(textPieces(request)))) {
    yield records.flatMap((record): Stretch[] => {
      const start = record.start ?? window.find(record.text);
      const before = window.take(start);
      // Of a record past a limit only the start is known. Its rest is searched with it.
      const end = record.problem ? window.lineEnd() : start + record.text.length;
      return [{ span: before }, { span: window.take(end), record }];
    });
  }
  yield [{ span: window.take() }];
}
