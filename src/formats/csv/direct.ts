import { isUtf8 } from 'node:buffer';
import { statSync } from 'node:fs';
import { readBytes } from '../bytes.js';
import { type Reading, type ReadRequest, Refusal, type RemoteScan } from '../reading.js';
import { isFilled } from '../shared/table/cells.js';
import { namesBalance } from '../shared/table/labels.js';
import { RecordShape } from '../shared/table/shape.js';
import { FOOT_ROWS } from '../shared/table/writer.js';
import { wideEncoding } from '../shared/text/encoding.js';
import { consecutiveLines } from '../source-lines.js';
import { directSql, recordsSql } from './direct-sql.js';
import { findLayout, type Layout } from './layout.js';
import { type CsvRecord, RecordSplitter } from './records.js';
import { countLineFeeds } from './scan.js';

const END_BYTES = 64 * 1024;
const LINE_FEED = 0x0a;
/** Quotes that DuckDB reads differently from the streamed reader, and line ends that it cannot mix. */
const IRREGULAR = / {2}"|" +"|\r(?!\n)/;

/**
 * Hands a file that looks clean at both ends to DuckDB's parallel reader. The reading stands only if every line
 * turns out to be one ordinary record, so whatever is odd further in sends the file to the streamed reader.
 */
export async function readDirect(request: ReadRequest): Promise<Reading | undefined> {
  const { path, settings, signal } = request;
  const { quote, escape: mark = quote, totals_row, fill_down } = settings.csv_options;
  if (quote !== '"' || mark !== quote || totals_row === 'last') return undefined;
  // Among rows that leave cells empty, only the sums tell a total.
  if (fill_down && totals_row === 'detect') return undefined;
  const { size } = statSync(path);
  const isWhole = size <= END_BYTES;
  const start = readBytes(path, 0, Math.min(size, END_BYTES));
  const head = cleanText(isWhole ? start : start.subarray(0, start.lastIndexOf(LINE_FEED) + 1));
  const layout = head && !wideEncoding(start) && tryLayout(head, isWhole, request);
  if (!layout || layout.sample.length === 0 || Buffer.byteLength(layout.dialect.delimiter) > 1) return undefined;

  const end = isWhole ? start : readBytes(path, size - END_BYTES, END_BYTES);
  const tail = isWhole ? head.slice(layout.bodyStart) : cleanText(end.subarray(end.indexOf(LINE_FEED) + 1));
  const body = tail?.replace(/(?<![\r\n])[\r\n]+$/, '');
  const { columns, fields } = layout.table;
  const firstRows = layout.sample.map(({ cells }) => cells);
  const shape = totals_row === 'detect' ? RecordShape.of(firstRows, fields) : undefined;
  if (!tail || !body || !looksClean(layout, body, shape)) return undefined;

  const skipped = settings.csv_options.header ? head.slice(0, layout.bodyStart).split('\n').length : 0;
  if (skipped === 0 && layout.bodyStart > 0) return undefined;
  const lineFeeds = await countLineFeeds(path, size - (tail.length - body.length), layout.dialect, signal);
  if (lineFeeds === undefined) return undefined;
  const [sql, file] = [directSql(layout, shape, skipped), { path, size }];
  const [key, rows] = [`${head.includes('\r\n')} ${sql([])}`, lineFeeds + 1 - skipped];
  const remote: RemoteScan = {
    key,
    file: { format: 'lines', path, rows, skipped, fields, delimiter: layout.dialect.delimiter },
    sql: (from) => recordsSql(layout, shape, from, ', _file_index, _source_row'),
  };
  return {
    columns,
    sql: sql([file]),
    isProvisional: true,
    provisionalRows: rows,
    lines: consecutiveLines(skipped + 1, rows),
    shared: { key, file, sql },
    remote: request.isRemote?.(path) ? remote : undefined,
  };
}

function cleanText(bytes: Buffer): string | undefined {
  if (!isUtf8(bytes)) return undefined;
  const text = bytes.toString().replace(/^\ufeff/, '');
  const mixesLineEnds = text.includes('\r\n') && /(?<!\r)\n/.test(text);
  return mixesLineEnds || IRREGULAR.test(text) || text.startsWith('\ufeff') ? undefined : text;
}

/** Only the streamed reader refuses, because only it knows the encoding for sure. */
function tryLayout(head: string, isWhole: boolean, request: ReadRequest): Layout | undefined {
  try {
    return findLayout(head, isWhole, { ...request, isFromEarlierRelease: false });
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}

function looksClean({ dialect, table, sample }: Layout, tail: string, shape?: RecordShape): boolean {
  const lastLines = tail.split('\n').slice(-FOOT_ROWS);
  const foot = new RecordSplitter(dialect).split(lastLines.join('\n'), true);
  const isPlain = ({ cells, malformed, raw }: CsvRecord): boolean =>
    !malformed && cells.length === table.fields && cells.some(isFilled) && !raw.includes('\n') && !shape?.isOdd(cells);
  const hasBalance = shape && [...sample, ...foot].some(({ cells }) => cells.some(namesBalance));
  return sample.every(isPlain) && foot.every(isPlain) && !hasBalance;
}
