import type { Handler } from 'htmlparser2';
import { checkColumnCount, checkDepth, checkRecordSize, MAX_COLUMNS } from '../limits.js';
import { Refusal } from '../reading.js';
import type { ReadingSettings } from '../settings.js';
import { SheetRow } from '../shared/sheet/row.js';

const UNSHOWN = new Set(['script', 'style', 'template', 'title', 'select', 'textarea']);
const BLOCKS = new Set(['br', 'p', 'div', 'li', 'table']);
const STRUCTURE = new Set(['html', 'body', 'table', 'thead', 'tbody', 'tfoot', 'tr', 'td', 'th']);
/** Tags that are never closed count too, so this is far more than for XML. */
const MAX_OPEN_TAGS = 2000;

interface Cell {
  readonly position: number;
  readonly rows: number;
  text: string;
}

interface OpenTable {
  /** For each column, how many more rows a cell from above covers. */
  readonly covered: number[];
  row?: Cell[];
  cell?: Cell;
  position: number;
}

/** Gathers the rows of a page's tables. */
export class PageHandler implements Partial<Handler> {
  readonly rows: SheetRow[] = [];
  hasTable = false;
  readonly #tables: OpenTable[] = [];
  #count = 0;
  #depth = 0;
  #unshownFrom?: number;

  constructor(private readonly settings: ReadingSettings) {}

  get isInTable(): boolean {
    return this.#tables.length > 0;
  }

  onopentag(name: string, attributes: Record<string, string>): void {
    if (++this.#depth > MAX_OPEN_TAGS) throw new Refusal(`it has more than ${MAX_OPEN_TAGS} open tags, the limit.`);
    if (this.#unshownFrom) return;
    const table = this.#tables.at(-1);
    // Hidden rows are read, as in a workbook. Hidden text in a cell is a key to sort by, or a hint.
    const isHidden = 'hidden' in attributes || /display\s*:\s*none/i.test(attributes.style ?? '');
    if (UNSHOWN.has(name) || (isHidden && table?.cell && !STRUCTURE.has(name))) this.#unshownFrom = this.#depth;
    else if (BLOCKS.has(name)) this.ontext(' ');
    if (name === 'table') {
      this.hasTable = true;
      checkDepth(this.#tables.push({ covered: [], position: 0 }), 'a table');
    } else if (table && name === 'tr') this.#endRow(table);
    else if (table && (name === 'td' || name === 'th')) this.#startCell(table, attributes);
  }

  ontext(text: string): void {
    const cell = this.#tables.at(-1)?.cell;
    if (!cell || this.#unshownFrom) return;
    cell.text += text;
    checkRecordSize(cell.text.length, 'a cell');
  }

  onclosetag(name: string): void {
    const isUnshown = this.#unshownFrom !== undefined;
    if (this.#unshownFrom === this.#depth--) this.#unshownFrom = undefined;
    const table = this.#tables.at(-1);
    if (isUnshown || !table) return;
    if (name === 'tr' || name === 'table') this.#endRow(table);
    if (name === 'td' || name === 'th') table.cell = undefined;
    if (name === 'table') this.#tables.pop();
    if (BLOCKS.has(name)) this.ontext(' ');
  }

  #startCell(table: OpenTable, { colspan = '', rowspan = '' }: Record<string, string>): void {
    const [columns = 1, rows = 1] = [colspan, rowspan].map((span) => Math.max(1, Number.parseInt(span, 10) || 1));
    while (table.covered[table.position]) table.position++;
    checkColumnCount(table.position + 1);
    table.cell = { position: table.position, rows, text: '' };
    table.row ??= [];
    table.row.push(table.cell);
    const end = Math.min(table.position + columns, MAX_COLUMNS);
    while (table.position < end) table.covered[table.position++] = rows;
  }

  #endRow(table: OpenTable): void {
    const { row: cells, covered } = table;
    if (!cells) return;
    const width = covered.findLastIndex(Boolean) + 1;
    for (const [at, rows] of covered.entries()) covered[at] = Math.max(0, (rows ?? 0) - 1);
    Object.assign(table, { row: undefined, cell: undefined, position: 0 });
    const outer = this.#tables.at(-2)?.cell;
    // A table of one column inside a cell only arranges that cell's text.
    if (outer && width === 1) {
      outer.text += ` ${cells[0]?.text ?? ''}`;
      return;
    }
    const row = Object.assign(new SheetRow(++this.#count, this.settings), { width });
    for (const { position, rows, text } of cells) {
      row.put(
        position,
        text
          .replace(/[ \t\r\n\f]+/g, ' ')
          .trim()
          .replace(/^="([^"]*)"$/, '$1'),
      );
      if (rows > 1) row.merges.push({ position, last: row.number + rows - 1 });
    }
    if (row.isRead) this.rows.push(row);
  }
}
