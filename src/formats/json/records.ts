import type { ReadRequest } from '../reading.js';
import { textPieces } from '../shared/text/encoding.js';
import { DocumentSplitter } from './document.js';
import { LineSplitter } from './lines.js';
import type { JsonRecord, JsonSplitter } from './source.js';

/** A list, or an object that goes on below, where one record a line was expected. */
const WHOLE_DOCUMENT = /^\s*(?:\[|\{[ \t]*[\r\n])/;

export async function* recordBatches(
  request: ReadRequest,
  pieces: AsyncIterable<string> = textPieces(request),
): AsyncIterable<JsonRecord[]> {
  const { format, json_options } = request.settings;
  const splitterFor = (start: string): JsonSplitter =>
    request.isMicroBatch ||
    (format !== 'json' && json_options.records_path === undefined && !WHOLE_DOCUMENT.test(start))
      ? new LineSplitter(request.isMicroBatch)
      : new DocumentSplitter(json_options.records_path);
  let splitter: JsonSplitter | undefined;
  for await (const piece of pieces) {
    splitter ??= splitterFor(piece);
    yield splitter.split(piece, false);
  }
  yield (splitter ?? splitterFor('')).split('', true);
}
