import type { FormattedColumn, SeedNode } from '../../compile/nodes.js';
import type { Column, Session } from '../../core/session.js';
import { emptySql, identifier } from '../../core/sql.js';
import { examineFormats } from '../../feeds/build/value-formats.js';
import { scaleOf } from '../../nodes/column-diff.js';
import { NodeFailure } from '../../nodes/results.js';
import type { TextRows } from '../csv-text.js';
import { type MacroRenderer, renderMacro } from '../macros.js';

/** What `bluebill_seed_types` gives for a column that needs a closer look. */
const MAY_BE_DATES = 'dates';

interface Typing {
  readonly session: Session;
  readonly renderer: MacroRenderer;
  readonly seed: SeedNode;
  /** The seed as text. */
  readonly rows: string;
  readonly warn?: (message: string) => void;
}

/** Gives each column its declared type, or the one that all its values plainly have. A value that does not fit is an error. */
export async function typedSeedSql(
  session: Session,
  renderer: MacroRenderer,
  seed: SeedNode,
  { table: rows, columns: names }: TextRows,
  warn?: (message: string) => void,
): Promise<string> {
  const typing = { session, renderer, seed, rows, warn };
  const columns = await chooseTypes(typing, names);
  const formats = await detectFormats(typing, columns);
  const typed = columns.map(({ name, type }) => {
    const values = { name, type, scale: scaleOf(type), format: formats[name] };
    return { name, type, value: `(${renderMacro(renderer, 'bluebill_seed_value', {}, values)}\n)` };
  });
  const checked = typed.filter(({ type }) => type !== 'VARCHAR');
  const [bad] = await ask<{ row: number; cause: string }>(typing, 'bluebill_seed_errors', checked);
  if (bad) throw new NodeFailure(`${seed.file}  row ${bad.row}: ${bad.cause}`);
  return `select ${typed.map(({ name, value }) => `${value} as ${identifier(name)}`).join(', ')} from ${rows} order by _source_row`;
}

/** Runs a macro on some of the seed's columns, if there are any. */
async function ask<Row>(
  { session, renderer, rows }: Typing,
  macro: string,
  columns: readonly unknown[],
): Promise<Row[]> {
  return columns.length === 0 ? [] : session.rows<Row>(renderMacro(renderer, macro, { rows }, { columns }));
}

async function chooseTypes(typing: Typing, names: readonly string[]): Promise<Column[]> {
  const { session, seed } = typing;
  const declared = new Map(Object.entries(seed.config.column_types).map(([name, type]) => [name.toLowerCase(), type]));
  const undeclared = names.filter((name) => !declared.has(name.toLowerCase()));
  const found = await ask<{ name: string; type: string | null }>(typing, 'bluebill_seed_types', undeclared);
  const inferred = new Map<string, string | null | undefined>(found.map(({ name, type }) => [name, type]));
  const mayBeDates = undeclared.filter((name) => inferred.get(name) === MAY_BE_DATES);
  const dates = await dateTypes(typing, mayBeDates);
  for (const name of mayBeDates) inferred.set(name, dates.get(name));
  const typeOf = (name: string): string => declared.get(name.toLowerCase()) ?? inferred.get(name) ?? 'varchar';
  return session.describe(emptySql(names.map((name) => ({ name, type: typeOf(name) }))));
}

/** The type of each of these columns that holds nothing but dates, in an order that it or the others show. */
async function dateTypes(typing: Typing, names: readonly string[]): Promise<Map<string, string>> {
  const found = await ask<Column & { evidence: (string | null)[] }>(typing, 'bluebill_seed_dates', names);
  const ordersIn = (evidence: readonly (string | null)[]): number =>
    ['dmy', 'mdy'].filter((order) => evidence.includes(order)).length;
  const inSeed = ordersIn(found.flatMap(({ evidence }) => evidence));
  const clear = found.filter(
    ({ evidence }) => (ordersIn(evidence) || (evidence.includes('unclear') ? inSeed : 1)) === 1,
  );
  const types = new Map(clear.map(({ name, type }) => [name, type]));
  for (const name of names) {
    if (!types.has(name) && found.some((column) => column.name === name))
      typing.warn?.(
        `"${name}" stays text, since its dates could be day-first or month-first. Write them as 2025-01-31`,
      );
  }
  return types;
}

/** The decimal separator or date order of each column that has one, found as for a delivered file. */
async function detectFormats(
  { session, seed, rows }: Typing,
  columns: readonly Column[],
): Promise<Readonly<Record<string, string>>> {
  const formatted = columns.flatMap(({ name, type }): FormattedColumn[] => {
    const column = { name, sourceColumn: name, textColumn: identifier(name) };
    if (type === 'DATE' || type === 'TIMESTAMP') return [{ ...column, kind: 'date' }];
    return scaleOf(type) !== undefined || type === 'DOUBLE' ? [{ ...column, kind: 'number' }] : [];
  });
  const { decide } = await examineFormats(session, {
    sql: `select *, 0 as _delivery_id from ${rows}`,
    columns: formatted,
    isMachineWritten: () => false,
  });
  const decision = decide(0);
  if (!('refusal' in decision)) return decision.formats;
  // The refusal's advice names a feed's settings, which a seed does not have.
  const [cause] = decision.refusal.split(/\. (?=Set|Change|No)/);
  throw new NodeFailure(`${seed.file}  ${cause}. Write numbers as 1234.50 and dates as 2025-01-31.`);
}
