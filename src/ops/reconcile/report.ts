import type { CompiledReconciliation } from '../../compile/compiled.js';
import { plural } from '../../core/diagnostics.js';
import type { Session, TextTable } from '../../core/session.js';
import { literal } from '../../core/sql.js';
import { excerpt } from '../../push/excerpt.js';
import type { Excerpt } from '../../push/target.js';
import { savePendingResult } from '../../runner/reconciliations.js';
import type { Comparison } from './compare.js';

export interface DayReport {
  readonly name: string;
  readonly date: string;
  readonly status: 'match' | 'mismatch';
  /** That of the worst group. */
  readonly difference_percent: number;
  readonly message: string;
  readonly checked_at: Date;
  /** By group. */
  readonly totals: TextTable;
  /** The largest first. */
  readonly differences: Excerpt;
  /** Has all the differences. */
  readonly file: string;
  /** Gone once the result is in the state database. */
  readonly pendingFolder: string;
}

interface Day {
  readonly reconciliation: CompiledReconciliation;
  readonly date: string;
  readonly file: string;
  readonly dataDir: string;
}

interface WorstGroup {
  readonly group_key: string;
  readonly status: DayReport['status'];
  readonly difference_percent: number;
  readonly gross: string;
}

/** Without the zeros after the second decimal. */
function shown(amount: string, name = amount): string {
  return String.raw`regexp_replace(cast(${amount} as varchar), '(\.\d\d\d*?)0*$', '\1') as ${name}`;
}

export async function reportDay(session: Session, { totals, discrepancies }: Comparison, day: Day): Promise<DayReport> {
  const { reconciliation, date, file } = day;
  const { name, tolerance } = reconciliation;
  const amounts = `${shown('source_amount')}, ${shown('warehouse_amount')}`;
  const differences = await excerpt(
    session,
    `select key, group_key, kind, source_rows, warehouse_rows, ${amounts}, ${shown('difference', 'difference_amount')}
    from ${discrepancies} order by abs(difference) desc, group_key, key`,
    file,
  );
  const [worst] = await session.rows<WorstGroup>(`
    select group_key, status, difference_percent, ${shown('gross_difference', 'gross')} from ${totals}
    order by status = 'mismatch' desc, difference_percent desc, group_key limit 1`);
  const { status = 'match', difference_percent = 0 } = worst ?? {};
  const message = `${name} on ${date}: ${await describe(session, discrepancies, worst, reconciliation)}`;

  const checked_at = new Date();
  const stamp = `${literal(name)} as name, cast(${literal(date)} as date) as date, ${literal(checked_at)} as checked_at`;
  const sums = ['source_rows', 'warehouse_rows', 'discrepancies'].map(
    (count) => `coalesce(sum(${count}), 0) as ${count}`,
  );
  const pendingFolder = await savePendingResult(session, day.dataDir, {
    reconciliations: `
      select ${stamp}, ${literal(status)} as status, ${literal(message)} as message, ${sums.join(', ')},
        ${difference_percent} as difference_percent, ${tolerance} as tolerance_percent
      from ${totals}`,
    reconciliation_totals: `select ${stamp}, * from ${totals}`,
    discrepancies: `select ${stamp}, * from ${discrepancies}`,
  });
  const byGroup = await session.text(`
    select group_key, source_rows, warehouse_rows, ${amounts}, ${shown('gross_difference', 'differing_amount')},
      round(difference_percent, 4) as percent, status
    from ${totals} order by group_key`);
  return {
    name,
    date,
    status,
    difference_percent,
    message,
    checked_at,
    totals: byGroup,
    differences,
    file,
    pendingFolder,
  };
}

async function describe(
  session: Session,
  discrepancies: string,
  worst: WorstGroup | undefined,
  { tolerance, group_by }: CompiledReconciliation,
): Promise<string> {
  if (!worst) return 'neither the source nor the warehouse has any rows';
  const kinds = await session.rows<{ kind: string; keys: number }>(
    `select kind, count(*) as keys from ${discrepancies} group by kind order by kind desc`,
  );
  if (kinds.length === 0) return 'the warehouse equals the source';
  const percent = Number(worst.difference_percent.toPrecision(4));
  const standing = `${worst.status === 'match' ? 'within' : 'past'} the tolerance of ${tolerance}%`;
  const counts = kinds.map(({ kind, keys }) => `${plural(keys, 'row')} ${kind}`).join(', ');
  return `${group_by.length > 0 ? worst.group_key : 'the warehouse'} differs by ${worst.gross} (${percent}%), ${standing}; ${counts}`;
}
