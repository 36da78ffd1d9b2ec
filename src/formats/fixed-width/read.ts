import { fold, nameColumns } from '../columns.js';
import { checkRecordSize, MAX_TITLE_ROWS } from '../limits.js';
import type { TextRequest } from '../reading.js';
import { type Reading, type ReadRequest, Refusal } from '../reading.js';
import { isFilled } from '../shared/table/cells.js';
import { SAMPLE_ROWS } from '../shared/table/header.js';
import { TableWriter } from '../shared/table/writer.js';
import { textPieces } from '../shared/text/encoding.js';
import { Alignment, charactersOf, type Line, wordsOf } from './alignment.js';

const COLUMNS_ADVICE = 'Add it to fixed_width_options.columns, or correct source_column.';

export async function readFixedWidth(request: ReadRequest): Promise<Reading> {
  const fields = request.settings.fixed_width_options?.columns ?? [];
  const header = fields.map(({ name }) => name);
  const columns = nameColumns(header, request.expected, COLUMNS_ADVICE);
  const writer = new TableWriter({ columns, positions: [...columns.keys()], header }, request);
  const heading = fold(header.filter((name) => !/^column\d+$/.test(name)).join(' '));
  const isHeader = ({ text }: Line): boolean =>
    text.trimStart()[0]?.toLowerCase() === heading[0] && fold(text) === heading;
  // Titles lie above a header, if there is one. A header that starts the second page has records above it.
  const belowTitles = (lines: readonly Line[]): Line[] => {
    const at = lines.slice(0, MAX_TITLE_ROWS + 1).findIndex(isHeader);
    if (lines[at]) request.places?.header(lines[at].number);
    const aligned = new Alignment(fields, lines.slice(at + 1, SAMPLE_ROWS));
    return lines.filter((line, index) => index > at || aligned.isRecord(line));
  };
  const first: Line[] = [];
  let alignment: Alignment | undefined;
  const write = (lines: readonly Line[], aligned: Alignment): void => {
    for (const line of lines) {
      const values = aligned.cellsOf(line);
      if (isHeader(line) || (values.some(isFilled) && !writer.isRecord(values))) {
        request.places?.header(line.number);
        continue;
      }
      const malformed = aligned.problemOf(line, values);
      writer.add({
        values,
        malformed,
        raggedCells: malformed ? wordsOf(line) : undefined,
        raw: line.text,
        line: line.number,
      });
    }
  };
  for await (const lines of lineBatches(request)) {
    if (alignment) write(lines, alignment);
    else if (first.push(...lines) >= SAMPLE_ROWS) {
      alignment = new Alignment(fields, first.slice(0, SAMPLE_ROWS));
      write(belowTitles(first), alignment);
    }
    await writer.flush();
  }
  if (!alignment) {
    const end = Math.max(...fields.map(({ start, width }) => start + width - 1));
    if (first.length === 1 && (first[0]?.text.trimEnd().length ?? 0) >= 2 * end)
      throw new Refusal(
        'its one line is twice as long as the columns, so it may be several records. Put each on a line, or list all of fixed_width_options.columns.',
      );
    write(belowTitles(first), new Alignment(fields, first));
  }
  return writer.finish();
}

/** The lines that are not blank, below `skip_rows`. */
export async function* lineBatches(request: TextRequest): AsyncIterable<Line[]> {
  const skipped = request.settings.csv_options.skip_rows ?? 0;
  let [rest, number] = ['', 0];
  const linesOf = (texts: readonly string[]): Line[] =>
    texts
      // A report starts each page with a form feed.
      .map((text) => text.replace(/^\f/, ''))
      .map((text) => ({ text, characters: charactersOf(text), number: ++number }))
      .filter((line) => line.number > skipped && isFilled(line.text));
  for await (const piece of textPieces(request)) {
    const texts = ((rest.endsWith('\r') ? '\r' : '') + piece).split(/\r\n|\n|\r(?!$)/);
    texts[0] = rest.replace(/\r$/, '') + texts[0];
    rest = texts.pop() ?? '';
    checkRecordSize(rest.length, `line ${number + texts.length + 1}`);
    yield linesOf(texts);
  }
  yield linesOf([rest.replace(/\r$/, '')]);
}
