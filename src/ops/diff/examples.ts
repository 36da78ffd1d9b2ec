import { redact } from '../../core/secrets.js';
import type { Session } from '../../core/session.js';
import { opsSql } from '../../store/state/ops-sql.js';
import type { Example, Values } from './result.js';
import { type Both, bothInTurn } from './sides.js';

/** Of each kind of change, in each table. */
export const EXAMPLES = 3;

/** A side's rows as a from-item. Its columns are c0, c1 and so on, so that no name of the table's clashes with ours. */
export interface Rows {
  readonly from: Both<string>;
  readonly hasExamples: boolean;
  readonly columns: readonly { readonly name: string; readonly alias: string; readonly isKey: boolean }[];
}

/** A table that holds the keys to show. */
interface Chosen {
  readonly table: string;
  readonly key: readonly string[];
}

type TextRow = readonly (string | null)[];

/** The first rows in the order of their values, so that each run shows the same. */
export async function examplesOf(
  session: Session,
  rows: Rows,
  change: Example['change'],
  chosen?: Chosen,
): Promise<Example[]> {
  const columns = rows.columns.map(({ alias }) => alias);
  const { before, after } = await bothInTurn(async (side) => {
    if (change === (side === 'before' ? 'added' : 'removed')) return [];
    const order = [...new Set([...(chosen?.key ?? []), ...columns])];
    return (
      await session.text(
        opsSql('diff/ops_example_rows', { rows: rows.from[side], columns, order, chosen, most: EXAMPLES }),
      )
    ).rows;
  });
  return (change === 'added' ? after : before).map((_row, at) =>
    exampleOf(rows, change, { before: before[at], after: after[at] }),
  );
}

function exampleOf({ columns }: Rows, change: Example['change'], { before, after }: Partial<Both<TextRow>>): Example {
  const valuesOf = (row: TextRow, ofKey: boolean): Values =>
    Object.fromEntries(
      columns.flatMap(({ name, isKey }, at) =>
        isKey === ofKey && (isKey || before?.[at] !== after?.[at])
          ? [[name, row[at] ? redact(row[at]) : (row[at] ?? null)]]
          : [],
      ),
    );
  return {
    change,
    key: valuesOf(after ?? before ?? [], true),
    ...(before && { before: valuesOf(before, false) }),
    ...(after && { after: valuesOf(after, false) }),
  };
}
