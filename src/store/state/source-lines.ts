import type { Session } from '../../core/session.js';

/** A from-item with the rows of `from`, which has `delivery_id` and `source_row`, and their `source_line` or NULL. */
export function withSourceLines(from: string, deliveries: readonly number[]): string {
  return `(
    select located.*, first_line + (source_row - first_row) * step as source_line
    from ${from} as located
    asof left join (from ledger.source_lines where delivery_id in (${deliveries})) as runs
      on located.delivery_id = runs.delivery_id and source_row >= first_row)`;
}

export async function sourceLine(session: Session, delivery: number, row: number): Promise<number | undefined> {
  const [found] = await session.rows<{ line: number }>(`
    select first_line + (${row} - first_row) * step as line from ledger.source_lines
    where delivery_id = ${delivery} and first_row <= ${row} order by first_row desc limit 1`);
  return found?.line;
}

/** A from-item for a published table of rejects. One that an earlier release published lacks the newer columns. */
export function rejectsWithLines(table: 'ops.quarantine' | 'ops.quarantine_history'): string {
  return `(from ${table} union all by name select cast(null as bigint) as source_line, cast(null as bigint) as dismissed_by where false)`;
}
