import { Parser } from 'htmlparser2';
import { checkRecordSize } from '../limits.js';
import { type Reading, type ReadRequest, Refusal } from '../reading.js';
import { readSheets } from '../shared/sheet/read.js';
import type { SheetRow } from '../shared/sheet/row.js';
import { statedEncoding, textPieces } from '../shared/text/encoding.js';
import { PageHandler } from './tables.js';

/** Reads a web page's tables as one sheet, as a spreadsheet does. It runs no script, and fetches nothing. */
export function readHtml(request: ReadRequest): Promise<Reading> {
  async function* rows(): AsyncIterable<SheetRow[]> {
    const handler = new PageHandler(request.settings);
    const parser = new Parser(handler);
    let read = 0;
    for await (const piece of textPieces(request, statedEncoding(request.path))) {
      parser.write(piece);
      read += piece.length;
      checkRecordSize(read - parser.endIndex, 'a tag or a comment');
      yield handler.rows.splice(0);
    }
    if (handler.isInTable) throw new Refusal('it ends inside a table, as if cut short. Have it sent again.');
    if (!handler.hasTable) throw new Refusal('it is a web page without a table. If Excel saved it, save it as .xlsx.');
  }
  const settings = { ...request.settings, xlsx_options: {} };
  return readSheets([{ name: '', hidden: false, rows }], { ...request, settings });
}
