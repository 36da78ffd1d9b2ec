import { didYouMean } from '../../../project/suggest.js';
import { fold } from '../columns.js';
import { type Reading, type ReadRequest, Refusal } from '../reading.js';
import { isFilled } from '../table/cells.js';
import { findHeader, type Header, layOut, SAMPLE_ROWS, type Sample } from '../table/header.js';
import { TableWriter } from '../table/writer.js';
import { Archive } from './archive.js';
import { mergedRanges, withMergedValues } from './merged-cells.js';
import { type SheetRow, sheetRows } from './sheet.js';
import { readWorkbook, type Sheet } from './workbook.js';

interface Candidate {
  readonly sheet: Sheet;
  readonly sample: Sample;
  readonly header: Header;
}

type RowSource = (sheet: Sheet) => AsyncIterable<SheetRow[]>;

export async function readXlsx(request: ReadRequest): Promise<Reading> {
  const archive = await Archive.open(request);
  try {
    const workbook = await readWorkbook(archive);
    const rowsOf: RowSource = (sheet) => sheetRows(archive, workbook, sheet, request.settings);
    const candidates: Candidate[] = [];
    for (const sheet of offered(workbook.sheets, request.settings.xlsx_options.sheet)) {
      const sample = await sampleOf(rowsOf(sheet));
      candidates.push({ sheet, sample, header: findHeader(sample, request.expected, request.settings) });
    }
    return await readSheet(choose(candidates, request), archive, rowsOf, request);
  } finally {
    archive.close();
  }
}

function offered(sheets: readonly Sheet[], wanted?: string): readonly Sheet[] {
  if (wanted === undefined) return sheets.filter((sheet) => !sheet.hidden);
  const sheet = sheets.find(({ name }) => fold(name) === fold(wanted)) ?? sheets[Number(wanted) - 1];
  if (sheet) return [sheet];
  const names = sheets.map(({ name }) => name);
  throw new Refusal(`it has no sheet "${wanted}", which xlsx_options.sheet names${didYouMean(wanted, names)}`);
}

/** Rows are padded to one width, because a sheet does not store its empty cells. */
async function sampleOf(batches: AsyncIterable<SheetRow[]>): Promise<Sample> {
  const rows: string[][] = [];
  for await (const batch of batches) {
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
  const rivals = recognised.length > 0 || expected.required.length > 0 ? recognised : tables;
  if (rivals.length > 1) {
    const names = rivals.map(({ sheet }) => `"${sheet.name}"`).join(', ');
    throw new Refusal(`the sheets ${names} could each be the one meant. Set xlsx_options.sheet.`);
  }
  const chosen = rivals[0] ?? filled.toSorted((one, other) => other.header.matches - one.header.matches)[0];
  if (!chosen) throw new Refusal('it is empty, without even a header. Have it sent again.');
  return chosen;
}

async function readSheet(
  { sheet, sample, header }: Candidate,
  archive: Archive,
  rowsOf: RowSource,
  request: ReadRequest,
): Promise<Reading> {
  const { required, known } = request.expected;
  const table = layOut(sample, header, request.expected);
  const isRead = table.columns.map((name) => required.length === 0 || required.includes(name) || known.includes(name));
  const writer = new TableWriter(table, request);
  let index = 0;
  const ranges = await mergedRanges(archive, sheet.part);
  for await (const batch of withMergedValues(rowsOf(sheet), ranges, header.index)) {
    for (const { number, cells, faults } of batch) {
      if (index++ <= header.index || !writer.isRecord(cells)) continue;
      const [malformed] = faults.flatMap(([position, fault]) => {
        const column = writer.positions.indexOf(position);
        return isRead[column] ? [`"${table.columns[column]}" holds ${fault}`] : [];
      });
      const values = writer.valuesOf(cells);
      // A note beside the table is no record.
      if (values.some(isFilled)) writer.add({ values, malformed, raw: cells.join('\t'), line: number });
    }
    await writer.flush();
  }
  return writer.finish();
}
