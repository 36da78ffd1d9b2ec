import type { Session } from '../../core/session.js';
import { literal, literals } from '../../core/sql.js';
import { afterSql, type Delivery } from './deliveries.js';
import { type Expression, insertRows } from './insert.js';

export interface Refused {
  readonly delivery: Delivery;
  readonly refusal: string;
}

/** A delivery that is in bronze. */
export interface Read {
  readonly delivery: Delivery;
  readonly rows: number;
  readonly columns: readonly string[];
  readonly whyEmpty?: string;
  readonly warnings?: readonly string[];
  /** From its name, by the feed's current setting. */
  readonly fileDate?: string;
  /** Leading rows that an earlier delivery of this name had too. They are not among `rows`. */
  readonly repeated?: number;
  /** Once loaded, it takes the place of the earlier deliveries of its name or date. */
  readonly replaces?: boolean;
  /** It was read while half written, and this delivery is the whole file. */
  readonly completedBy?: number | null;
}

/** A delivery that is in standard. */
export interface Loaded extends Pick<Read, 'delivery' | 'repeated' | 'replaces' | 'completedBy' | 'columns'> {
  readonly loaded: number;
  readonly quarantined: number;
  readonly formats: ColumnFormats;
}

/** By column: the decimal mark or date order that a delivery uses. */
export type ColumnFormats = Readonly<Record<string, string>>;

export function isRefused(outcome: object): outcome is Refused {
  return 'refusal' in outcome;
}

export function formatsSql(formats: ColumnFormats): Expression {
  return {
    sql: `map([${literals(Object.keys(formats))}]::varchar[], [${literals(Object.values(formats))}]::varchar[])`,
  };
}

export async function recordReads(session: Session, outcomes: readonly (Read | Refused)[]): Promise<void> {
  const rows = outcomes.map((outcome) => [
    outcome.delivery.id,
    outcome.delivery.feed,
    ...(isRefused(outcome)
      ? [null, null, null, outcome.refusal]
      : [outcome.fileDate, outcome.rows, { sql: `[${literals(outcome.columns)}]` }, null]),
  ]);
  await insertRows(session, 'ledger.reads', rows);
}

export async function recordLoads(
  session: Session,
  outcomes: readonly (Loaded | Refused)[],
  formatsShown: ReadonlyMap<number, readonly string[]>,
): Promise<void> {
  const rows = outcomes.map((outcome) => [
    outcome.delivery.id,
    outcome.delivery.feed,
    ...(isRefused(outcome)
      ? [null, null, null, null, false, outcome.refusal]
      : [
          outcome.loaded,
          outcome.quarantined,
          outcome.repeated ?? 0,
          formatsSql(outcome.formats),
          outcome.replaces ?? false,
          null,
        ]),
    isRefused(outcome) ? null : outcome.completedBy,
    { sql: `[${literals(formatsShown.get(outcome.delivery.id) ?? [])}]::varchar[]` },
    null,
  ]);
  await insertRows(session, 'ledger.loads', rows);
}

/** A retracted delivery has no outcome but this. */
export async function recordRetractions(
  session: Session,
  feed: string,
  retractions: readonly (readonly [delivery: number, decision: number])[],
): Promise<void> {
  await insertRows(
    session,
    'ledger.loads (feed, replaces, delivery_id, retracted_by)',
    retractions.map((pair) => [feed, false, ...pair]),
  );
}

export async function forgetOutcomes(session: Session, feed: string, stage: 'reads' | 'loads'): Promise<void> {
  const tables =
    stage === 'reads'
      ? ['reads']
      : ['loads', 'rejects', 'held_versions', 'corrections', 'withdrawn', 'revised_keys', 'settled_refusals'];
  await session.run(tables.map((table) => `delete from ledger.${table} where feed = ${literal(feed)}`).join(';'));
}

/** `also` are earlier ones to load again. */
export async function readsAfter(
  session: Session,
  feed: string,
  id: number,
  also: readonly number[] = [],
): Promise<Read[]> {
  const rows = await session.rows<Delivery & { rows_read: number; columns: string[]; whole: number | null }>(`
    select deliveries.*, rows_read, reads.columns, whole
    from ledger.reads join ledger.deliveries on id = delivery_id
    left join (select min(id) as whole, completes as part from ledger.deliveries group by part) on part = id
    where reads.feed = ${literal(feed)} and ${afterSql(id, also)} and refusal is null
    order by id`);
  return rows.map(({ rows_read, columns, whole, ...delivery }) => ({
    delivery,
    rows: rows_read,
    columns,
    completedBy: whole,
  }));
}

/** Every column name that a feed has delivered so far, in lower case. */
export async function columnsSeen(session: Session, feed: string): Promise<Set<string>> {
  const rows = await session.rows<{ name: string }>(
    `select distinct unnest(reads.columns) as name from ledger.reads where feed = ${literal(feed)}`,
  );
  return new Set(rows.map(({ name }) => name.toLowerCase()));
}

interface FileStatus {
  readonly feed: string;
  readonly file: string;
  readonly delivery_id: number;
  readonly status: 'loaded' | 'refused' | 'superseded' | 'pending' | 'retracted' | 'dismissed';
  readonly rows_loaded: number | null;
  readonly message: string | null;
}

export function fileStatuses(session: Session, where: string): Promise<FileStatus[]> {
  return session.rows(`select feed, file, delivery_id, status, rows_loaded, message from ops.files where ${where}`);
}
