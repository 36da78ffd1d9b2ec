import type { Session } from '../../core/session.js';
import { subquery } from '../../core/sql.js';
import { opsSql } from '../../store/state/ops-sql.js';
import type { Identity } from './identity.js';
import type { Example, RowDiff, Values } from './result.js';
import { type Both, both, bothInTurn, type SideName } from './sides.js';

// Rows are compared by their values, never by hashes. DuckDB's hash gives the decimals -0.01 and 0.00 one value, and
// often two texts that differ in two characters.

const EXAMPLES = 3;

export interface ComparedColumn {
  readonly name: string;
  readonly isKey: boolean;
  readonly sql: Both<string>;
}

interface Comparison extends Omit<Identity, 'key'> {
  readonly columns: readonly ComparedColumn[];
  readonly queries: Both<string>;
  readonly counts: Both<number>;
}

/** From-items whose columns are c0, c1 and so on, so that no name of the table's can clash with ours. */
interface Rows {
  readonly from: Both<string>;
  readonly columns: readonly (ComparedColumn & { readonly alias: string })[];
}

export const NO_CHANGES: RowDiff = { added: 0, removed: 0, changed: 0, changed_columns: [], examples: [] };

/** Equal rows cancel out, as often as both sides have them. What is left of each key pairs up as changed rows. */
export async function compareRows(session: Session, comparison: Comparison): Promise<RowDiff> {
  const { queries, counts, keyRepeats, span } = comparison;
  const columns = comparison.columns.map((column, index) => ({ ...column, alias: `c${index}` }));
  const from = both((side) => {
    const selected = columns.map(({ sql, alias }) => `${sql[side]} as ${alias}`);
    if (span) selected.push(`${span.from} as position`);
    return subquery(`select ${selected.join(', ')} from ${subquery(queries[side])}`);
  });
  if (counts.before === 0 || counts.after === 0) return unpaired(session, { from, columns }, counts);

  const key = columns.filter(({ isKey }) => isKey).map(({ alias }) => alias);
  const unique = key.length > 0 && !keyRepeats && (await paired(session, { from, columns }, key, counts));
  if (unique) return unique;

  const aliases = columns.map(({ alias }) => alias);
  const end = columns.find(({ name }) => name === span?.to)?.alias;
  const versions = end && { end, values: aliases.filter((alias) => alias !== end).join(', ') };
  const values = { columns: aliases.join(', '), versions };
  const unmatched = await session.stage(opsSql('diff/ops_unmatched_rows', { ...values, ...from }));
  const signs = { before: -1, after: 1 };
  const left = both((side) => subquery(`from ${unmatched} where sign(copies) = ${signs[side]}`));
  const leftCounts = await bothInTurn((side) => session.count(`select sum(abs(copies)) from ${left[side]}`));
  if (key.length === 0 || leftCounts.before === 0 || leftCounts.after === 0)
    return unpaired(session, { from: left, columns }, leftCounts);

  const numbered = await bothInTurn((side) =>
    session.stage(opsSql('diff/ops_numbered_rows', { ...values, unmatched, key: key.join(', '), sign: signs[side] })),
  );
  const diff = await paired(session, { from: numbered, columns }, [...key, 'occurrence'], leftCounts);
  if (!diff) throw new Error('its rows could not be paired');
  return diff;
}

async function unpaired(session: Session, rows: Rows, counts: Both<number>): Promise<RowDiff> {
  const key = rows.columns.filter(({ isKey }) => isKey).map(({ alias }) => alias);
  const found = await bothInTurn(async (side) => (counts[side] > 0 ? exampleRows(session, rows, side, key) : []));
  const examples = [
    ...found.after.map((after) => exampleOf(rows, 'added', { after })),
    ...found.before.map((before) => exampleOf(rows, 'removed', { before })),
  ];
  return { ...NO_CHANGES, added: counts.after, removed: counts.before, examples };
}

interface PairCounts extends Both<number>, Record<Example['change'], number> {
  readonly by_column: readonly number[];
}

/** Undefined when a row has more than one partner, because its key repeats. */
async function paired(
  session: Session,
  rows: Rows,
  key: readonly string[],
  counts: Both<number>,
): Promise<RowDiff | undefined> {
  const compared = rows.columns.filter(({ isKey }) => !isKey);
  const values = compared.map(({ alias }) => alias);
  const most = counts.before + counts.after + 1;
  const pairs = await session.stage(opsSql('diff/ops_paired_rows', { ...rows.from, key, values, most }));
  const differs = values.map((alias) => `${alias}_differs`).join(' or ') || 'false';
  const changes = [
    { change: 'changed', condition: `in_before and in_after and (${differs})` },
    { change: 'added', condition: 'not in_before' },
    { change: 'removed', condition: 'not in_after' },
  ] as const;
  const [found] = await session.rows<PairCounts>(opsSql('diff/ops_pair_counts', { pairs, values, changes }));
  if (found?.before !== counts.before || found.after !== counts.after) return undefined;

  const examples: Example[] = [];
  for (const { change, condition } of changes.filter(({ change }) => found[change] > 0)) {
    const chosen = await session.stage(
      `select ${key.join(', ')} from ${pairs} where ${condition} order by all limit ${EXAMPLES}`,
    );
    const before = change === 'added' ? [] : await exampleRows(session, rows, 'before', key, chosen);
    const after = change === 'removed' ? [] : await exampleRows(session, rows, 'after', key, chosen);
    for (let at = 0; at < Math.max(before.length, after.length); at++)
      examples.push(exampleOf(rows, change, { before: before[at], after: after[at] }));
  }
  const changed_columns = compared
    .map(({ name }, at) => ({ name, rows: found.by_column[at] ?? 0 }))
    .filter(({ rows }) => rows > 0);
  return { added: found.added, removed: found.removed, changed: found.changed, changed_columns, examples };
}

type TextRow = readonly (string | null)[];

async function exampleRows(
  session: Session,
  rows: Rows,
  side: SideName,
  key: readonly string[],
  chosen = '',
): Promise<readonly TextRow[]> {
  const columns = rows.columns.map(({ alias }) => alias);
  const sql = opsSql('diff/ops_example_rows', { rows: rows.from[side], columns, key, chosen, most: EXAMPLES });
  return (await session.text(sql)).rows;
}

function exampleOf({ columns }: Rows, change: Example['change'], { before, after }: Partial<Both<TextRow>>): Example {
  const valuesOf = (row: TextRow, ofKey: boolean): Values =>
    Object.fromEntries(
      columns.flatMap(({ name, isKey }, at) =>
        isKey === ofKey && (isKey || before?.[at] !== after?.[at]) ? [[name, row[at] ?? null]] : [],
      ),
    );
  return {
    change,
    key: valuesOf(after ?? before ?? [], true),
    ...(before && { before: valuesOf(before, false) }),
    ...(after && { after: valuesOf(after, false) }),
  };
}
