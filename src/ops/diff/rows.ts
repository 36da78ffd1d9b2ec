import { sum } from '../../core/collections.js';
import type { Session } from '../../core/session.js';
import { subquery } from '../../core/sql.js';
import { opsSql } from '../../store/state/ops-sql.js';
import { EXAMPLES, examplesOf, type Rows } from './examples.js';
import type { Identity } from './identity.js';
import { pairRows } from './pairs.js';
import type { RowDiff } from './result.js';
import { type Both, both, bothInTurn } from './sides.js';

// Rows are compared by their values, never by hashes. DuckDB's hash gives the decimals -0.01 and 0.00 one value, and
// often two texts that differ in two characters.

export interface ComparedColumn {
  readonly name: string;
  readonly isKey: boolean;
  readonly sql: Both<string>;
}

interface Comparison extends Omit<Identity, 'key'> {
  readonly columns: readonly ComparedColumn[];
  readonly queries: Both<string>;
  readonly counts: Both<number>;
  readonly hasExamples: boolean;
}

export const NO_CHANGES: RowDiff = { added: 0, removed: 0, changed: 0, changed_columns: [], examples: [] };
const FIRST_ROWS = 1000;
const SIGNS = { before: -1, after: 1 };

/** Equal rows cancel out, as often as both sides have them. What is left of each key pairs up as changed rows. */
export async function compareRows(session: Session, comparison: Comparison): Promise<RowDiff> {
  const { queries, counts, keyRepeats, span, hasExamples } = comparison;
  const columns = comparison.columns.map((column, index) => ({ ...column, alias: `c${index}` }));
  const from = both((side) => {
    const selected = columns.map(({ sql, alias }) => `${sql[side]} as ${alias}`);
    if (span) selected.push(`${span.from} as position`);
    return subquery(`select ${selected.join(', ')} from ${subquery(queries[side])}`);
  });
  const rows = { from, columns, hasExamples };
  if (counts.before === 0 || counts.after === 0) return unpaired(session, rows, counts);
  if (counts.before === counts.after && (await areInStep(session, rows))) return NO_CHANGES;
  const key = keyOf(rows);
  if (key.length === 0) return cancelThenPair(session, rows);
  const paired = keyRepeats ? undefined : await pairRows(session, rows, key, counts);
  if (paired) return paired;

  // Only the keys that repeat need the slow way.
  const repeated = await session.stage(opsSql('diff/ops_repeated_keys', { ...from, key: key.join(', ') }));
  const part = (join: 'semi' | 'anti'): Rows => ({
    ...rows,
    from: both((side) => subquery(`from ${from[side]} ${join} join ${repeated} on key_hash = hash(${key.join(', ')})`)),
  });
  const once = part('anti');
  const onceCounts = await bothInTurn((side) => session.count(`select count(*) from ${once.from[side]}`));
  return combined(rows, [
    await pairUnique(session, once, key, onceCounts),
    await cancelThenPair(session, part('semi'), span),
  ]);
}

function keyOf({ columns }: Rows): string[] {
  return columns.filter(({ isKey }) => isKey).map(({ alias }) => alias);
}

/** A table that is built again often has the same rows in the same order, which is the cheapest thing to prove. */
async function areInStep(session: Session, { from, columns }: Rows): Promise<boolean> {
  const isOut = (first: number | false): Promise<number> =>
    session.count(opsSql('diff/ops_out_of_step', { ...from, columns, first }));
  return !(await isOut(FIRST_ROWS)) && !(await isOut(false));
}

async function cancelThenPair(session: Session, rows: Rows, span?: Identity['span']): Promise<RowDiff> {
  const aliases = rows.columns.map(({ alias }) => alias);
  const end = rows.columns.find(({ name }) => name === span?.to)?.alias;
  const versions = end && { end, values: aliases.filter((alias) => alias !== end).join(', ') };
  const values = { columns: aliases.join(', '), versions };
  const unmatched = await session.stage(opsSql('diff/ops_unmatched_rows', { ...values, ...rows.from }));
  const from = both((side) => subquery(`from ${unmatched} where sign(copies) = ${SIGNS[side]}`));
  const counts = await bothInTurn((side) => session.count(`select sum(abs(copies)) from ${from[side]}`));
  const key = keyOf(rows);
  if (key.length === 0 || counts.before === 0 || counts.after === 0)
    return unpaired(session, { ...rows, from }, counts);
  const numbered = await bothInTurn((side) =>
    session.stage(opsSql('diff/ops_numbered_rows', { ...values, rows: from[side], key: key.join(', ') })),
  );
  return pairUnique(session, { ...rows, from: numbered }, [...key, 'occurrence'], counts);
}

async function pairUnique(
  session: Session,
  rows: Rows,
  key: readonly string[],
  counts: Both<number>,
): Promise<RowDiff> {
  const diff = await pairRows(session, rows, key, counts);
  if (!diff) throw new Error('rows with a unique key paired more than once');
  return diff;
}

async function unpaired(session: Session, rows: Rows, { before, after }: Both<number>): Promise<RowDiff> {
  const added = rows.hasExamples && after > 0 ? await examplesOf(session, rows, 'added') : [];
  const removed = rows.hasExamples && before > 0 ? await examplesOf(session, rows, 'removed') : [];
  return { ...NO_CHANGES, added: after, removed: before, examples: [...added, ...removed] };
}

function combined({ columns }: Rows, parts: readonly RowDiff[]): RowDiff {
  const [examples, changed] = [parts.flatMap((part) => part.examples), parts.flatMap((part) => part.changed_columns)];
  return {
    added: sum(parts.map((part) => part.added)),
    removed: sum(parts.map((part) => part.removed)),
    changed: sum(parts.map((part) => part.changed)),
    changed_columns: columns
      .map(({ name }) => ({
        name,
        rows: sum(changed.filter((column) => column.name === name).map(({ rows }) => rows)),
      }))
      .filter(({ rows }) => rows > 0),
    examples: ['changed', 'added', 'removed'].flatMap((kind) =>
      examples.filter(({ change }) => change === kind).slice(0, EXAMPLES),
    ),
  };
}
