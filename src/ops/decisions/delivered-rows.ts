import type { BronzeNode, StandardNode } from '../../compile/nodes.js';
import { type Session, unlessWrong } from '../../core/session.js';
import { relation } from '../../core/sql.js';
import { lastingColumns, personalSources, sourcesOf } from '../../feeds/compile/personal.js';
import { numbered } from '../../feeds/decided/rows.js';
import { EVENT_COLUMNS, RECORD_NUMBER } from '../../formats/expected-columns.js';
import { ADDED_COLUMNS } from '../../formats/reading.js';
import { isTemporal } from '../../project/column-type.js';
import type { Cells } from '../../store/decisions/decision.js';
import type { Facts } from './decide.js';
import { type FileRequest, fail, type KnownFile } from './files.js';

/** A row of published bronze. */
export interface DeliveredRow {
  readonly cells: Cells;
  readonly malformed: string | null;
  /** For a change event. */
  readonly op?: string | null;
}

export interface DeliveredRows {
  readonly bronze: BronzeNode;
  /** Those that any of the feed's files has. */
  readonly columns: readonly string[];
  readonly rows: ReadonlyMap<number, DeliveredRow>;
}

const NOT_DELIVERED = [...ADDED_COLUMNS, RECORD_NUMBER, ...EVENT_COLUMNS.map(({ name }) => name)];

export function rowNumber(request: FileRequest & { readonly row?: number | string }): number {
  const written = String(request.row ?? '').trim();
  if (written === '') fail(request, 'say which row with --row N, its source_row in ops.quarantine');
  return /^[1-9]\d{0,11}(\.0+)?$/.test(written)
    ? Number(written)
    : fail(request, `"${written}" is no row number; rows count from 1`);
}

export async function deliveredRows(
  session: Session,
  { compiled }: Facts,
  { feed, delivery_id }: KnownFile,
  numbers: readonly number[],
): Promise<DeliveredRows> {
  const bronze = compiled.graph.get(`bronze.${feed}`) as BronzeNode;
  const sql = `from ${relation(bronze.name)} where _delivery_id = ${delivery_id} and ${numbered(numbers)}`;
  const table = (await unlessWrong(session.text(sql))) ?? { columns: [], rows: [] };
  const names = table.columns.map(({ name }) => name);
  const columns = names.filter((name) => !NOT_DELIVERED.includes(name));
  const rows = table.rows.map((values): [number, DeliveredRow] => {
    const row = new Map(names.map((name, index) => [name, values[index] ?? null]));
    const cells = Object.fromEntries(columns.map((name) => [name, row.get(name) ?? '']));
    return [Number(row.get('_source_row')), { cells, malformed: row.get('_malformed') ?? null, op: row.get('_op') }];
  });
  return { bronze, columns, rows: new Map(rows) };
}

/** The cells that tell a row from its neighbours: its key, amounts and dates. Personal values stay out of the log. */
export function identifyingCells({ feed }: StandardNode, { cells }: DeliveredRow, also: readonly string[] = []): Cells {
  const dates = feed.columns.filter(({ mapping }) => isTemporal(mapping.target_type));
  const [telling, personal] = [sourcesOf(feed, [...lastingColumns(feed), ...dates]), personalSources(feed)];
  const names = Object.keys(cells).filter((name) => !personal.has(name.toLowerCase()));
  const mapped = names.filter((name) => telling.has(name.toLowerCase()) || also.includes(name));
  // A transform makes the mapped columns out of others.
  const isTold = mapped.some((name) => !also.includes(name)) && !feed.transform;
  return Object.fromEntries((isTold ? mapped : names).map((name) => [name, cells[name] ?? '']));
}
