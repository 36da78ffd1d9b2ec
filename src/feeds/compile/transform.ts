import type { CompileContext } from '../../compile/context.js';
import type { StandardNode } from '../../compile/nodes.js';
import { DELIVERED, slot, slotsIn } from '../../compile/slots.js';
import { codeOnly } from '../../compile/sql-text.js';
import { ConfigError } from '../../core/diagnostics.js';
import type { Feed, SqlFile } from '../../project/feeds.js';
import { eventColumns } from './change-events.js';
import { recordNumber } from './whole-documents.js';

/** Bronze's own columns that standard needs beside each row. */
export const CARRIED_COLUMNS: readonly string[] = [
  '_delivery_id',
  '_source_row',
  '_source_file',
  '_file_date',
  '_processing_date',
  '_raw_record_hash',
  '_bronze_ingestion_time',
  '_malformed',
  '_raw_text',
];

export function carriedColumns(feed: Feed): string[] {
  return [...CARRIED_COLUMNS, ...recordNumber(feed), ...eventColumns(feed)];
}

const RESHAPES =
  /\b(distinct|group\s+by|over|qualify|limit|offset|join|lateral|union|intersect|except|pivot|unpivot|unnest|unlist|\w*split_to_table|sample|with)\b|\bfrom\b[^()]*,/i;

/** A transform that is one plain select, without its filter. */
export function withoutWhere(sql: string): string {
  return sql.slice(0, /(?<!")\bwhere\b/i.exec(codeOnly(sql))?.index);
}

export function compileTransform(
  file: SqlFile,
  needed: readonly string[],
  { renderer }: CompileContext,
): NonNullable<StandardNode['transform']> {
  const { text, sourceLines } = renderer.file(file, { input: slot(DELIVERED) });
  if (!slotsIn(text).includes(DELIVERED)) {
    throw new ConfigError([{ at: { file: file.file }, message: 'a transform must select from {{input}}' }]);
  }
  const code = codeOnly(text);
  const selects = [...code.matchAll(/\bselect\b/gi)];
  const [only] = selects;
  // "is distinct from" and "extract(year from day)" have a "from" that starts no from clause.
  const clauses = code.replace(/\bdistinct\s+from\b|\bfrom\b(?!\s*[(\ufdd0])/gi, '');
  if (!only || selects.length > 1 || RESHAPES.test(clauses)) return { sql: { text, sourceLines }, reshaping: true };
  if (/(\bselect|,|\.)\s*\*/i.test(code)) return { sql: { text, sourceLines }, reshaping: false };
  // Each row of a plain select comes from one delivered row, so its origin can be carried along unasked.
  const at = only.index + only[0].length;
  const carried = needed.filter((name) => !new RegExp(`(\\bselect|,)\\s*${name}\\s*(,|from\\b)`, 'i').test(code));
  return {
    sql: { text: `${text.slice(0, at)}${carried.map((name) => ` ${name},`).join('')}${text.slice(at)}`, sourceLines },
    reshaping: false,
  };
}
