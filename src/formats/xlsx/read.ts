import type { Reading, ReadRequest } from '../reading.js';
import { Archive } from '../shared/sheet/archive.js';
import { readSheets } from '../shared/sheet/read.js';
import type { Sheet, SheetRow } from '../shared/sheet/row.js';
import { withMerges } from './merged-cells.js';
import { sheetRows } from './sheet.js';
import { readWorkbook } from './workbook.js';

export function readXlsx(request: ReadRequest): Promise<Reading> {
  return Archive.use(request, async (archive) => {
    const workbook = await readWorkbook(archive);
    const sheets = workbook.sheets.map(({ name, hidden, part }): Sheet => {
      const rows = (): AsyncIterable<SheetRow[]> => sheetRows(archive, workbook, part, request.settings);
      return { name, hidden, firstRows: rows, rows: () => withMerges(archive, part, rows()) };
    });
    return readSheets(sheets, request);
  });
}
