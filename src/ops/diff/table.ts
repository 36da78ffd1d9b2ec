import { sameName } from '../../compile/lineage/relation.js';
import type { NodeGraph } from '../../compile/nodes.js';
import type { Column, Session } from '../../core/session.js';
import { identifier } from '../../core/sql.js';
import { diffColumns, findColumn } from '../../nodes/column-diff.js';
import type { ReleaseReader } from '../../store/duckdb/release.js';
import { comparable } from './comparable.js';
import { identityOf } from './identity.js';
import type { IsLineage } from './lineage.js';
import { masked, type PersonalIn } from './personal.js';
import { isLoadLayer, type RowDiff, type TableDiff } from './result.js';
import { type ComparedColumn, compareRows, NO_CHANGES } from './rows.js';
import { type Both, both, bothInTurn, countRows, openSides, SIDES, type Side } from './sides.js';
import { compareSums, headersOf } from './sums.js';

interface DiffContext {
  readonly session: Session;
  readonly graph: NodeGraph;
  readonly releases: Both<ReleaseReader>;
  readonly isLineage: IsLineage;
  readonly personalIn: PersonalIn;
}

/** Undefined when both releases have the same columns and rows. */
export async function diffTable(context: DiffContext, name: string): Promise<TableDiff | undefined> {
  const { session, graph, releases, isLineage, personalIn } = context;
  const node = graph.has(name) ? graph.get(name) : undefined;
  const sides = await openSides(session, releases, name);
  const status = !releases.before.get(name) ? 'new' : !releases.after.get(name) ? 'dropped' : 'changed';
  const columns = diffColumns(
    status === 'new' ? [] : sides.before.declared,
    status === 'dropped' ? [] : sides.after.declared,
  );

  const common = sides.after.columns.filter((column) => findColumn(sides.before.columns, column.name));
  const identity = identityOf(node);
  const missing = identity.key.filter((part) => !findColumn(common, part));
  const key = missing.length > 0 ? [] : identity.key;
  const span = Object.values(identity.span ?? {}).every((end) => findColumn(common, end)) ? identity.span : undefined;
  const isEdited = releases.before.get(name)?.checksum !== releases.after.get(name)?.checksum;
  const isKey = (column: Column): boolean => key.some((part) => sameName(part, column.name));
  const isIgnored = (column: Column): boolean =>
    !isKey(column) && (column.name === span?.from || isLineage(name, column, isEdited));
  const compared = [
    ...key.flatMap((part) => findColumn(common, part) ?? []),
    ...common.filter((column) => !isKey(column) && !isIgnored(column)),
  ].map(
    (column): ComparedColumn => ({
      name: column.name,
      isKey: isKey(column),
      sql: valuesOf(sides, column.name, column.name === span?.to),
    }),
  );

  const queries = both((side) => sides[side].ownSql);
  const counts = await bothInTurn((side) => countRows(session, queries[side]));
  // Nothing says which columns are personal in a table that is not in the project.
  const hasExamples = node !== undefined && !isLoadLayer(name);
  const rows =
    compared.length > 0
      ? await compareRows(session, {
          columns: compared,
          queries,
          counts,
          keyRepeats: identity.keyRepeats,
          hasExamples,
          span,
        })
      : byCount(counts, common.length > 0);
  if (rows.added + rows.removed + rows.changed + Object.values(columns).flat().length === 0) return undefined;

  const shared = sides.after.sharedSql ? await countRows(session, sides.after.sharedSql) : 0;
  const personal = new Set(SIDES.flatMap((side) => [...personalIn(name, sides[side].columns)]));
  const isPersonal = (column: string): boolean => personal.has(column.toLowerCase());
  // When one row changes, the difference of a sum gives its value away.
  const isSummed = (column: Column): boolean => !isKey(column) && !isIgnored(column) && !isPersonal(column.name);
  const sums = isLoadLayer(name)
    ? []
    : await compareSums(session, sides, {
        isSummed,
        isPersonal,
        headers: await headersOf(session, releases, name, sides),
      });
  const examples = masked(rows.examples, (_side, column) => isPersonal(column));
  const notes =
    missing.length > 0 && status === 'changed'
      ? [`Rows are not paired, since one side lacks ${missing.join(', ')} of the key.`]
      : [];
  return { name, status, ...rows, rows: both((side) => counts[side] + shared), key, columns, sums, examples, notes };
}

function valuesOf(sides: Both<Side>, name: string, isEndOfSpan: boolean): Both<string> {
  if (isEndOfSpan) return both(() => `case when ${identifier(name)} is not null then '(ended)' end`);
  return comparable(
    identifier(name),
    both((side) => findColumn(sides[side].columns, name)?.type ?? ''),
  );
}

/** Rows that have only lineage columns in common are alike. With no column in common, none is. */
function byCount({ before, after }: Both<number>, areAlike: boolean): RowDiff {
  const alike = areAlike ? Math.min(before, after) : 0;
  return { ...NO_CHANGES, added: after - alike, removed: before - alike };
}
