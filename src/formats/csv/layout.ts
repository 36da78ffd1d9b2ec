import { sum } from '../../core/collections.js';
import { type ReadRequest, Refusal } from '../reading.js';
import { commonest, isFilled, isTyped, kindOf } from '../shared/table/cells.js';
import { findHeader, type Header, layOut, SAMPLE_ROWS, type Table } from '../shared/table/header.js';
import { countLineBreaks } from '../source-lines.js';
import { type Dialect, lineEnd } from './fields.js';
import { type CsvRecord, RecordSplitter } from './records.js';

const USUAL_DELIMITERS = [',', ';', '\t', '|'];
/** Taken only when they yield the contract's columns. */
const RARE_DELIMITERS = ['~', '^', ':', '\x1f', '\x01', '¦', ' '];
const SEP_LINE = /^"?sep=(.)"?[,;\t]*(?:\r\n|\r|\n)/i;

export interface Layout {
  readonly dialect: Dialect;
  readonly table: Table;
  /** The same as `bodyStart` if there is no header. */
  readonly headerStart: number;
  /** Where the text below the header starts. */
  readonly bodyStart: number;
  /** The first records below the header. */
  readonly sample: readonly CsvRecord[];
  /** The sample ends in the middle of a line, so perhaps of a record. */
  readonly isCut: boolean;
}

interface Attempt {
  readonly dialect: Dialect;
  readonly records: readonly CsvRecord[];
  readonly header: Header;
}

/** Finds the separator and the header in the first part of a file. */
export function findLayout(head: string, isWhole: boolean, request: ReadRequest): Layout {
  const { settings, expected, isExtraction } = request;
  const { delimiter, quote, escape: mark = quote, skip_rows, header: hasHeader } = settings.csv_options;
  const [sepLine = '', stated] = SEP_LINE.exec(head) ?? [];
  const start = Math.max(sepLine.length, afterLines(head, skip_rows ?? 0));
  const text = head.slice(start);
  const firstLine = 1 + countLineBreaks(head.slice(0, start));
  const attempt = (candidate: string): Attempt => {
    const dialect = { delimiter: candidate, quote, escape: mark, unwraps: !isExtraction && quote === '"' };
    const records = firstRecords(text, isWhole, new RecordSplitter(dialect, undefined, firstLine));
    const cells = records.map((record) => record.cells);
    return { dialect, records, header: findHeader(cells, expected, settings) };
  };

  const declared = stated ?? delimiter;
  const first = declared ?? (settings.format === 'tsv' ? '\t' : undefined);
  const usual = isOneColumn(text) ? [';'] : USUAL_DELIMITERS.filter((candidate) => text.includes(candidate));
  const rare = hasHeader && expected.required.length > 1 ? RARE_DELIMITERS : [];
  const { dialect, records, header } = choose(
    [...new Set([first ?? usual[0] ?? ',', ...usual, ...rare])],
    attempt,
    declared,
  );
  if (records.length === 0 && hasHeader) throw new Refusal('it is empty, without even a header. Have it sent again.');

  const line = records[header.index];
  if (line?.malformed) throw new Refusal(`its header ${line.malformed}. Check csv_options.quote.`);
  const rows = records.map((record) => record.cells);
  return {
    dialect,
    table: layOut(
      rows,
      header,
      records.length === 0 ? { ...request, expected: { ...expected, required: [] } } : request,
    ),
    headerStart: start + (line?.start ?? 0),
    bodyStart: start + (line ? line.start + line.raw.length : 0),
    sample: records.slice(header.index + 1),
    isCut: isWhole && !/[\r\n]$/.test(head),
  };
}

/** One name above numbers with a decimal comma. */
function isOneColumn(text: string): boolean {
  const [name = '', ...rest] = text.split(/[\r\n]+/, SAMPLE_ROWS).slice(0, -1);
  return !/[,;\t|]/.test(name) && rest.length > 0 && rest.every((line) => /^-?[\d. ]+(,\d\d?)?$/.test(line));
}

function firstRecords(text: string, isWhole: boolean, splitter: RecordSplitter): CsvRecord[] {
  const records: CsvRecord[] = [];
  let batch = splitter.split(text, isWhole, SAMPLE_ROWS);
  while (batch.length > 0) {
    records.push(...batch.filter(({ cells }) => cells.some(isFilled)));
    batch = splitter.split('', isWhole, SAMPLE_ROWS - records.length);
  }
  return records;
}

function choose(candidates: readonly string[], attempt: (delimiter: string) => Attempt, declared?: string): Attempt {
  const attempts: Attempt[] = [];
  for (const candidate of candidates) {
    const tried = attempt(candidate);
    if (tried.header.recognised && tried.header.matches > 1 && tried.header.index >= 0) return tried;
    if (!RARE_DELIMITERS.includes(candidate) || candidate === declared) attempts.push(tried);
  }
  const merits = ({ header, dialect, records }: Attempt): number[] => {
    const rows = records.slice(Math.max(0, header.index));
    const width = commonest(rows.map(({ cells }) => cells.length));
    const even = rows.filter(({ cells, malformed }) => cells.length === width && !malformed);
    const splits = width > 1 || header.cells.length > 1;
    const isDeclared = dialect.delimiter === declared && splits;
    const isPerfect = header.isNamed === true && even.length === records.length;
    // The wrong separator cuts a decimal comma's number in two, and leaves other numbers and dates joined to text.
    const typed = sum(records.map(({ cells }) => cells.filter((cell) => isTyped(kindOf(cell))).length));
    // A comma is the one candidate that values often hold, so it loses a tie.
    const tie = splits && dialect.delimiter !== ',';
    const evenness = splits && even.length / rows.length;
    const { recognised, matches, index } = header;
    return [recognised, matches, isDeclared, splits, isPerfect, typed, -index, evenness, tie].map(Number);
  };
  const judged = attempts.map((one) => ({ one, merits: attempts.length > 1 ? merits(one) : [] }));
  return judged.reduce((best, next) => (isBetter(next.merits, best.merits) ? next : best)).one;
}

function isBetter(merits: readonly number[], others: readonly number[]): boolean {
  const at = merits.findIndex((merit, index) => merit !== others[index]);
  return (merits[at] ?? 0) > (others[at] ?? 0);
}

function afterLines(text: string, lines: number): number {
  let at = 0;
  for (let line = 0; line < lines && at < text.length; line++) {
    at = lineEnd(text, at);
    at += text.startsWith('\r\n', at) ? 2 : 1;
  }
  return at;
}
