import { plural } from '../../../core/diagnostics.js';
import { didYouMean } from '../../../core/suggest.js';
import { fold } from '../../columns.js';
import { type Reading, type ReadRequest, Refusal } from '../../reading.js';
import { isFilled, span } from '../table/cells.js';
import { findHeader, type Header, layOut, SAMPLE_ROWS } from '../table/header.js';
import type { Sample } from '../table/titles.js';
import { TableWriter } from '../table/writer.js';
import type { Sheet, SheetRow } from './row.js';

interface Candidate {
  readonly sheet: Sheet;
  readonly sample: Sample;
  readonly header: Header;
}

/** Reads the sheet that has the contract's columns. */
export async function readSheets(sheets: readonly Sheet[], request: ReadRequest): Promise<Reading> {
  const candidates: Candidate[] = [];
  for (const sheet of candidateSheets(sheets, request.settings.xlsx_options.sheet)) {
    const sample = await sampleOf(sheet);
    candidates.push({ sheet, sample, header: findHeader(sample, request.expected, request.settings) });
  }
  const chosen = choose(candidates, request);
  request.places?.sheet(sheets.indexOf(chosen.sheet));
  return readSheet(chosen, request);
}

function candidateSheets(sheets: readonly Sheet[], wanted?: string): readonly Sheet[] {
  if (wanted === undefined) return sheets.filter((sheet) => !sheet.hidden);
  const sheet = sheets.find(({ name }) => fold(name) === fold(wanted)) ?? sheets[Number(wanted) - 1];
  if (sheet) return [sheet];
  const names = sheets.map(({ name }) => name);
  throw new Refusal(`it has no sheet "${wanted}", which xlsx_options.sheet names${didYouMean(wanted, names)}`);
}

/** Rows are padded to one width, because a sheet does not store its empty cells. */
async function sampleOf(sheet: Sheet): Promise<Sample> {
  const rows: string[][] = [];
  for await (const batch of sheet.firstRows?.() ?? sheet.rows()) {
    rows.push(...batch.slice(0, SAMPLE_ROWS - rows.length).map((row) => row.cells));
    if (rows.length === SAMPLE_ROWS) break;
  }
  const width = Math.max(0, ...rows.map((cells) => cells.length));
  return rows.map((cells) => Array.from({ length: width }, (_, at) => cells[at] ?? ''));
}

function choose(candidates: readonly Candidate[], { expected }: ReadRequest): Candidate {
  const filled = candidates.filter(({ sample }) => sample.length > 0);
  const withRows = filled.filter(({ sample, header }) => sample.length > header.index + 1);
  const recognised = withRows.filter(({ header }) => header.recognised);
  const tables = withRows.filter(({ header }) => header.cells.length > 1);
  const rivals =
    recognised.length > 0 || expected.required.length > 0 ? recognised : tables.length > 0 ? tables : withRows;
  if (rivals.length > 1) {
    const names = rivals.map(({ sheet }) => `"${sheet.name}"`).join(', ');
    throw new Refusal(`the sheets ${names} could each be the one meant. Set xlsx_options.sheet.`);
  }
  const chosen = rivals[0] ?? filled.toSorted((one, other) => other.header.matches - one.header.matches)[0];
  if (!chosen) throw new Refusal('it is empty, without even a header. Have it sent again.');
  return chosen;
}

async function readSheet({ sheet, sample, header }: Candidate, request: ReadRequest): Promise<Reading> {
  const { required, known, ids = [] } = request.expected;
  const table = layOut(sample, header, request);
  const isRead = table.columns.map((name) => required.length === 0 || required.includes(name) || known.includes(name));
  const writer = new TableWriter(table, request);
  const merged = new MergedCells();
  const width = (table.positions.at(-1) ?? 0) + 1;
  let index = 0;
  for await (const batch of sheet.rows()) {
    for (const row of batch) {
      const { number, cells, faults } = row;
      if (index === header.index) request.places?.header(number);
      // A heading that reaches down is no value.
      if (index++ <= header.index) continue;
      merged.fill(row);
      if (!writer.isRecord(cells)) {
        request.places?.header(number);
        continue;
      }
      const [fault] = faults.flatMap(({ position, problem, isOfId }) => {
        const column = writer.positions.indexOf(position);
        const name = table.columns[column] ?? '';
        return (isOfId ? ids.includes(name) : isRead[column]) ? [`"${name}" holds ${problem}`] : [];
      });
      const isRagged = row.width !== undefined && (row.width < width || span(cells) > width);
      const malformed = isRagged ? `has ${plural(row.width ?? 0, 'cell')}, but the table has ${width}` : fault;
      const values = writer.valuesOf(cells);
      // A note beside the table is no record.
      if (isRagged || values.some(isFilled))
        writer.add({
          values,
          malformed,
          raggedCells: isRagged ? cells : undefined,
          raw: cells.join('\t'),
          line: number,
        });
    }
    await writer.flush();
  }
  return writer.finish();
}

/** Gives a merged cell's value to each of its rows. A row with nothing of its own is blank, and is not among them. */
class MergedCells {
  readonly #open = new Map<number, { readonly last: number; readonly from: SheetRow }>();

  fill(row: SheetRow): void {
    for (const [position, { last, from }] of this.#open) {
      if (last < row.number) this.#open.delete(position);
      else if (!row.cells[position]) {
        row.put(position, from.cells[position] ?? '');
        row.faults.push(...from.faults.filter((fault) => fault.position === position));
      }
    }
    for (const { position, last } of row.merges) this.#open.set(position, { last, from: row });
  }
}
