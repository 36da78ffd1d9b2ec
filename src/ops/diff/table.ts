import { sameName } from '../../compile/lineage/relation.js';
import type { Node } from '../../compile/nodes.js';
import type { Session } from '../../core/session.js';
import { identifier } from '../../core/sql.js';
import { diffColumns, findColumn } from '../../nodes/column-diff.js';
import type { ReleaseReader } from '../../store/duckdb/release.js';
import { comparable } from './comparable.js';
import { documentKey, identityOf } from './identity.js';
import { isLoadColumn } from './load-columns.js';
import type { TableDiff } from './result.js';
import { type ComparedColumn, compareRows } from './rows.js';
import { type Both, both, bothInTurn, countRows, openSides, SIDES, type Side } from './sides.js';
import { compareSums, type Header } from './sums.js';

export interface Table {
  readonly name: string;
  /** Absent for a table that is not in the project. */
  readonly node?: Node;
}

/** Bronze and standard hold every delivery, so their sums and examples would say little. */
export function isLoadLayer(name: string): boolean {
  return /^(bronze|standard)\./.test(name);
}

/** Undefined when both releases have the same columns and rows. */
export async function diffTable(
  session: Session,
  releases: Both<ReleaseReader>,
  { name, node }: Table,
): Promise<TableDiff | undefined> {
  const sides = await openSides(session, releases, name);
  const status = !releases.before.get(name) ? 'new' : !releases.after.get(name) ? 'dropped' : 'changed';
  const columns = diffColumns(
    status === 'new' ? [] : sides.before.declared,
    status === 'dropped' ? [] : sides.after.declared,
  );

  const identity = identityOf(node);
  const inBoth = (column: string): boolean => SIDES.every((side) => findColumn(sides[side].columns, column));
  const missing = identity.key.filter((column) => !inBoth(column));
  const key = missing.length > 0 ? [] : identity.key;
  const span = identity.span && inBoth(identity.span.from) && inBoth(identity.span.to) ? identity.span : undefined;
  const isKey = (column: string): boolean => key.some((part) => sameName(part, column));
  const isIgnored = (column: string): boolean =>
    !isKey(column) && (isLoadColumn(node, column) || column === span?.from);
  const compared = sides.after.columns
    .filter((column) => inBoth(column.name) && !isIgnored(column.name))
    .map(({ name: column }): ComparedColumn => {
      const sql =
        column === span?.to ? both(() => `case when ${column} is not null then 'ended' end`) : valuesOf(sides, column);
      return { name: column, isKey: isKey(column), sql };
    });

  const queries = both((side) => sides[side].ownSql);
  const counts = await bothInTurn((side) => countRows(session, queries[side]));
  const rows = await compareRows(session, {
    columns: compared,
    queries,
    counts,
    keyRepeats: identity.keyRepeats,
    order: span?.from,
  });
  const differences = rows.added + rows.removed + rows.changed + Object.values(columns).flat().length;
  if (differences === 0) return undefined;

  const shared = sides.after.sharedSql ? await countRows(session, sides.after.sharedSql) : 0;
  const isLeftOut = (column: string): boolean => isKey(column) || isIgnored(column);
  return {
    name,
    status,
    ...rows,
    rows: both((side) => counts[side] + shared),
    key,
    columns,
    sums: isLoadLayer(name)
      ? []
      : await compareSums(session, sides, isLeftOut, await headersOf(session, releases, node, sides)),
    examples: isLoadLayer(name) ? [] : rows.examples,
    notes:
      missing.length > 0 ? [`Rows are not paired, since ${missing.join(', ')} of the key is not on both sides.`] : [],
  };
}

function valuesOf(sides: Both<Side>, name: string): Both<string> {
  return comparable(
    both(() => identifier(name)),
    both((side) => findColumn(sides[side].columns, name)?.type ?? ''),
  );
}

async function headersOf(
  session: Session,
  releases: Both<ReleaseReader>,
  node: Node | undefined,
  sides: Both<Side>,
): Promise<Both<Header | undefined> | undefined> {
  if (node?.kind !== 'silver' || node.part !== 'line') return undefined;
  return bothInTurn(async (side) => {
    if (!releases[side].get(node.document)) return undefined;
    const sql = await releases[side].bind(session, node.document);
    const columns = await session.describe(sql);
    // A release from before the key was changed has it in the columns that come before the line's number.
    const names = sides[side].columns.map(({ name }) => name);
    const key = names.includes('line_number') ? names.slice(0, names.indexOf('line_number')) : documentKey(node);
    return key.every((name) => findColumn(columns, name)) ? { sql, columns, key } : undefined;
  });
}
