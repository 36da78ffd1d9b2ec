import type { CloseRequest } from './close.js';
import type { CorrectRequest } from './correct.js';
import type { Request } from './decide.js';
import type { DismissRequest } from './dismiss.js';
import type { EraseRequest } from './erase.js';
import { type FileRequest, fail } from './files.js';
import type { MatchRequest } from './match.js';
import type { RequestRow } from './request-file.js';
import type { UndoRequest } from './undo.js';

// What the columns of a file of decisions mean. A column that has no meaning here sets a value, or is a part of a key.

const OF_ROWS = [
  'feed',
  'file',
  'delivery_id',
  'source_row',
  'row',
  'source_line',
  'column_name',
  'value',
  'record',
  'reason',
];
const OF_NAMES = ['document', 'name', 'key', 'reason'];

export const COLUMNS: readonly string[] = [...new Set([...OF_ROWS, ...OF_NAMES, 'entity', 'through', 'decision_id'])];

/** A download of rejects has `record`, and its `reason` is why the row was rejected. */
function isDownload({ cells }: RequestRow): boolean {
  return 'record' in cells && 'column_name' in cells;
}

function requestOf(row: RequestRow): Request {
  return { at: row.at, reason: isDownload(row) ? undefined : row.cells.reason };
}

function filled(row: RequestRow, column: string, otherwise?: string): string {
  return row.cells[column]?.trim() || otherwise || fail(row, `it needs a value in a column "${column}"`);
}

function others({ cells }: RequestRow, known: readonly string[]): Record<string, string> {
  return Object.fromEntries(Object.entries(cells).filter(([name, value]) => !known.includes(name) && value !== ''));
}

export function fileRequest(row: RequestRow, feed?: string): FileRequest {
  const id = row.cells.delivery_id?.trim();
  if (id && !/^\d+$/.test(id)) fail(row, `"${id}" is no delivery id`);
  const own = { ...requestOf(row), feed: row.cells.feed?.trim() || feed };
  return id ? { ...own, file: Number(id), name: row.cells.file || undefined } : { ...own, file: filled(row, 'file') };
}

export function dismissRequest(row: RequestRow, feed?: string): DismissRequest {
  return { ...fileRequest(row, feed), row: (row.cells.source_row ?? row.cells.row)?.trim() || undefined };
}

export function correctRequest(row: RequestRow, feed?: string): CorrectRequest {
  const { column_name = '', value = '', record = '' } = row.cells;
  const own = { ...fileRequest(row, feed), row: filled(row, 'source_row', row.cells.row), set: others(row, OF_ROWS) };
  if (isDownload(row)) return { ...own, downloaded: { column_name, value, record } };
  if (column_name !== '' && !('value' in row.cells)) fail(row, 'column_name needs a column "value" beside it');
  if (column_name === '' && value !== '') fail(row, 'a value was given, but column_name is empty');
  return column_name === '' ? own : { ...own, set: { [column_name]: value, ...own.set } };
}

export function closeRequest(row: RequestRow, entity?: string): CloseRequest {
  return { ...requestOf(row), through: filled(row, 'through'), entity: row.cells.entity?.trim() || entity };
}

export function matchRequest(row: RequestRow, document?: string): MatchRequest {
  const { key } = row.cells;
  return {
    ...requestOf(row),
    document: filled(row, 'document', document),
    name: filled(row, 'name'),
    key,
    within: others(row, OF_NAMES),
  };
}

export function eraseRequest(row: RequestRow, given: { document?: string; entity?: string }): EraseRequest {
  return {
    ...requestOf(row),
    document: filled(row, 'document', given.document),
    key: row.cells.key ? [row.cells.key] : others(row, ['document', 'entity', 'reason', 'key']),
    entity: row.cells.entity?.trim() || given.entity,
  };
}

export function undoRequest(row: RequestRow): UndoRequest {
  return { ...requestOf(row), decision_id: filled(row, 'decision_id') };
}
