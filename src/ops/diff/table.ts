import { sameName } from '../../compile/lineage/relation.js';
import type { NodeGraph } from '../../compile/nodes.js';
import type { Column, Session } from '../../core/session.js';
import { identifier } from '../../core/sql.js';
import { diffColumns, findColumn } from '../../nodes/column-diff.js';
import type { ReleaseReader } from '../../store/duckdb/release.js';
import type { KnownColumns } from '../catalogue/known-columns.js';
import { currencySql } from './amounts.js';
import { comparable } from './comparable.js';
import { type Identity, identityOf } from './identity.js';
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
  readonly known: KnownColumns;
  readonly isLineage: IsLineage;
  readonly personalIn: PersonalIn;
}

/** Undefined when both releases have the same columns and rows. */
export async function diffTable(context: DiffContext, name: string): Promise<TableDiff | undefined> {
  const { session, graph, releases, personalIn } = context;
  const sides = await openSides(session, releases, name);
  const status = !releases.before.get(name) ? 'new' : !releases.after.get(name) ? 'dropped' : 'changed';
  const columns = diffColumns(
    status === 'new' ? [] : sides.before.declared,
    status === 'dropped' ? [] : sides.after.declared,
  );
  const { key, missing, common, isValue, ...pairing } = pairingOf(context, name, sides);

  const queries = both((side) => sides[side].ownSql);
  const counts = await bothInTurn((side) => countRows(session, queries[side]));
  // Nothing says which columns are personal in a table that is not in the project.
  const hasExamples = graph.has(name) && !isLoadLayer(name);
  const rows =
    pairing.columns.length > 0
      ? await compareRows(session, { ...pairing, queries, counts, hasExamples })
      : byCount(counts, common.length > 0);
  if (rows.added + rows.removed + rows.changed + Object.values(columns).flat().length === 0) return undefined;

  const shared = sides.after.sharedSql ? await countRows(session, sides.after.sharedSql) : 0;
  const personal = new Set(SIDES.flatMap((side) => [...personalIn(name, sides[side].columns)]));
  const isPersonal = (column: string): boolean => personal.has(column.toLowerCase());
  // When one row changes, the difference of a sum gives its value away.
  const isSummed = (column: Column): boolean => !isLoadLayer(name) && isValue(column) && !isPersonal(column.name);
  const sums = await compareSums(session, sides, {
    isSummed,
    isPersonal,
    headers: await headersOf(session, releases, name, sides),
  });
  const examples = masked(rows.examples, (_side, column) => isPersonal(column));
  const notes: string[] = [];
  if (missing.length > 0 && status === 'changed')
    notes.push(`Rows are not paired, since one side lacks ${missing.join(', ')} of the key.`);
  if (sums.some(({ currency }) => currency === null) && hasLostCurrency(context, name, sides))
    notes.push('Its inputs have a currency and it has none, so its sums may mix currencies.');
  return { name, status, ...rows, rows: both((side) => counts[side] + shared), key, columns, sums, examples, notes };
}

interface Pairing extends Identity {
  /** The parts of the declared key that a side lacks. */
  readonly missing: readonly string[];
  readonly common: readonly Column[];
  /** Those to compare, with the key first. */
  readonly columns: readonly ComparedColumn[];
  /** It is neither in the key nor a lineage column. */
  isValue(column: Column): boolean;
}

function pairingOf({ graph, releases, isLineage }: DiffContext, table: string, sides: Both<Side>): Pairing {
  const common = sides.after.columns.filter(({ name }) => findColumn(sides.before.columns, name));
  const declared = identityOf(graph.has(table) ? graph.get(table) : undefined);
  const missing = declared.key.filter((part) => !findColumn(common, part));
  const key = missing.length > 0 ? [] : declared.key;
  const span = Object.values(declared.span ?? {}).every((end) => findColumn(common, end)) ? declared.span : undefined;
  const isEdited = releases.before.get(table)?.checksum !== releases.after.get(table)?.checksum;
  const isKey = ({ name }: Column): boolean => key.some((part) => sameName(part, name));
  const isValue = (column: Column): boolean =>
    !isKey(column) && column.name !== span?.from && !isLineage(table, column, isEdited);
  const columns = [...key.flatMap((part) => findColumn(common, part) ?? []), ...common.filter(isValue)].map(
    (column) => ({
      name: column.name,
      isKey: isKey(column),
      sql: valuesOf(sides, column.name, column.name === span?.to),
    }),
  );
  return { ...declared, key, span, missing, common, columns, isValue };
}

function hasLostCurrency({ graph, known }: DiffContext, name: string, sides: Both<Side>): boolean {
  if (!graph.has(name) || graph.get(name).kind !== 'model' || SIDES.every((side) => currencySql(sides[side].columns)))
    return false;
  return [...graph.ancestors([name])].some((input) => !isLoadLayer(input) && currencySql(known.get(input) ?? []));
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
