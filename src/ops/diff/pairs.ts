import type { Session } from '../../core/session.js';
import { opsSql } from '../../store/state/ops-sql.js';
import { EXAMPLES, examplesOf, type Rows } from './examples.js';
import type { Example, RowDiff } from './result.js';
import type { Both } from './sides.js';

interface PairCounts extends Both<number>, Record<Example['change'], number> {
  readonly by_column: readonly number[];
}

/** Joins the sides by a key. Undefined when a row has more than one partner, because its key repeats. */
export async function pairRows(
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
  for (const { change, condition } of rows.hasExamples ? changes.filter(({ change }) => found[change] > 0) : []) {
    const table = await session.stage(
      `select ${key.join(', ')} from ${pairs} where ${condition} order by all limit ${EXAMPLES}`,
    );
    examples.push(...(await examplesOf(session, rows, change, { table, key })));
  }
  const changed_columns = compared
    .map(({ name }, at) => ({ name, rows: found.by_column[at] ?? 0 }))
    .filter(({ rows }) => rows > 0);
  return { added: found.added, removed: found.removed, changed: found.changed, changed_columns, examples };
}
