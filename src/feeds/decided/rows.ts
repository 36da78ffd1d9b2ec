import type { BronzeNode } from '../../compile/nodes.js';
import { groupBy } from '../../core/collections.js';
import type { Session } from '../../core/session.js';
import { identifier, literals, subquery } from '../../core/sql.js';
import { fold, knownNames, looseFold } from '../../formats/columns.js';
import { RECORD_NUMBER } from '../../formats/expected-columns.js';
import type { Cells, DecidedRow } from '../../store/decisions/decision.js';
import { expectedColumns } from '../compile/bronze.js';

// A decision names a row by its number. A new contract can number a file's rows otherwise, as when it starts to read the
// lines of a JSON record, so the row is also known by some of its cells.

/** One delivery in bronze. */
export interface BronzeFile {
  readonly node: BronzeNode;
  readonly columns: readonly string[];
  /** A query for its rows. */
  readonly sql: string;
}

/** The name that a delivered column has in bronze now. Undefined when the file lacks it, and no mapping reads it. */
export function bronzeName({ node, columns }: Omit<BronzeFile, 'sql'>, written: string): string | undefined {
  const known = knownNames(expectedColumns(node)).get(fold(written)) ?? written;
  return (
    columns.find((name) => fold(name) === fold(known)) ??
    columns.find((name) => looseFold(name) === looseFold(known)) ??
    (node.feed.transform ? undefined : node.knownColumns.find((name) => fold(name) === fold(known)))
  );
}

export interface Located {
  readonly row: number;
  /** All the rows of its record, which are several when it has a list of lines. */
  readonly recordRows: readonly number[];
}

interface BronzeRow {
  readonly row: number;
  readonly record: string | null;
  readonly cells: readonly string[];
}

/** Finds the row of each decision. One that no row fits, or several, is left out. */
export async function locateRows<Own extends DecidedRow>(
  session: Session,
  file: BronzeFile,
  decisions: readonly Own[],
): Promise<Map<Own, Located>> {
  const found = new Map<Own, BronzeRow>();
  for (const alike of groupBy(decisions, ({ delivered }) => JSON.stringify(Object.keys(delivered))).values()) {
    const pairs = Object.keys(alike[0].delivered).flatMap((written) => {
      const name = bronzeName(file, written);
      return name !== undefined && file.columns.includes(name) ? { written, name } : [];
    });
    const names = pairs.map(({ name }) => name);
    const cellsOf = (delivered: Cells): string => JSON.stringify(pairs.map(({ written }) => delivered[written]));
    const read = (where: string): Promise<BronzeRow[]> => bronzeRows(session, file, names, where);
    const atNumber = new Map((await read(numbered(alike.map((one) => one.source_row)))).map((at) => [at.row, at]));
    const moved = alike.filter((one) => JSON.stringify(atNumber.get(one.source_row)?.cells) !== cellsOf(one.delivered));
    const tests = pairs.map(
      ({ written, name }) =>
        `${cellSql(name)} in (${literals([...new Set(moved.map((one) => one.delivered[written]))])})`,
    );
    const candidates = moved.length > 0 && tests.length > 0 ? await read(tests.join(' and ')) : [];
    const byCells = groupBy(candidates, ({ cells }) => JSON.stringify(cells));
    const hasMoved = new Set(moved);
    for (const one of alike) {
      const [first, ...others] = hasMoved.has(one)
        ? (byCells.get(cellsOf(one.delivered)) ?? [])
        : [atNumber.get(one.source_row)];
      if (first && others.every(({ record }) => record !== null && record === first.record)) found.set(one, first);
    }
  }
  const records = [...new Set([...found.values()].flatMap(({ record }) => record ?? []))];
  const siblings =
    records.length > 0 ? await bronzeRows(session, file, [], `${RECORD_NUMBER} in (${literals(records)})`) : [];
  const byRecord = groupBy(siblings, ({ record }) => record);
  return new Map(
    Array.from(found, ([one, { row, record }]) => [
      one,
      { row, recordRows: byRecord.get(record)?.map((sibling) => sibling.row) ?? [row] },
    ]),
  );
}

/** A condition that skips row groups, however many the rows are. */
export function numbered(rows: readonly number[]): string {
  const sorted = [...new Set(rows)].sort((a, b) => a - b);
  // Thousands of constants are slow to parse.
  const list = sorted.length > 100 ? `cast(string_split('${sorted}', ',') as bigint[])` : `[${sorted}]`;
  return `_source_row between ${sorted[0]} and ${sorted.at(-1)} and _source_row in (select unnest(${list}))`;
}

function cellSql(name: string): string {
  return `coalesce(${identifier(name)}, '')`;
}

function bronzeRows(
  session: Session,
  { columns, sql }: BronzeFile,
  names: readonly string[],
  where: string,
): Promise<BronzeRow[]> {
  const record = columns.includes(RECORD_NUMBER) ? RECORD_NUMBER : 'null';
  return session.rows(`
    select _source_row as row, ${record} as record, cast([${names.map(cellSql).join(', ')}] as varchar[]) as cells
    from ${subquery(sql)} where ${where} order by _source_row`);
}
