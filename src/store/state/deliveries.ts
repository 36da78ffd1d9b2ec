import type { Session } from '../../core/session.js';
import { literal, literals } from '../../core/sql.js';
import { type Expression, insertRows, tuple } from './insert.js';

/** One file in raw. The same record lies beside it, so that raw alone can rebuild the state database. */
export interface Delivery {
  /** Rises with the order of arrival, across all feeds. */
  readonly id: number;
  readonly feed: string;
  /** Its name at the source. */
  readonly file: string;
  readonly raw_path: string;
  readonly bytes: number;
  readonly sha256: string;
  readonly file_date: string | null;
  /** Times are UTC. */
  readonly modified_at: string;
  readonly landed_at: string;
  readonly cursor: string | null;
  /** Absent when a release stored it that ranked everything by arrival. */
  readonly ranked_by?: 'time' | 'arrival' | null;
  /** The delivery that was this file's beginning, read while its last record was half written. */
  readonly completes?: number | null;
  /** What lies in raw, once personal values were erased from it. */
  readonly erased?: ErasedContent | null;
}

export interface ErasedContent {
  readonly bytes: number;
  readonly sha256: string;
  /** The file could not be edited in its own format, so raw holds its records as Parquet. */
  readonly is_records: boolean;
}

export async function saveErased(session: Session, { id, erased }: Pick<Delivery, 'id' | 'erased'>): Promise<void> {
  await session.run(`update ledger.deliveries set erased = ${erasedSql(erased).sql} where id = ${id}`);
}

function erasedSql(erased: Delivery['erased']): Expression {
  return { sql: erased ? tuple([erased.bytes, erased.sha256, erased.is_records]) : 'null' };
}

/** Whether a stream cut it. Its few events say nothing of the source's layout, as a whole file would. */
export function isMicroBatch({ cursor }: Pick<Delivery, 'cursor'>): boolean {
  return cursor?.startsWith('{"stream"') ?? false;
}

/** The refusal of a delivery that `repair` discarded. Its name counts as new again. */
export const LOST =
  'its file in raw was lost. It is fetched again if the source still has it; if not, have it sent again.';

// Earlier releases stored a refusal that goes on differently.
const IS_LOST = "starts_with(refusal, 'its file in raw was lost')";

export interface SeenFile {
  readonly feed: string;
  readonly file: string;
  readonly signature: string;
}

export function processingDate({ landed_at }: Delivery): string {
  return landed_at.slice(0, 10);
}

export async function addDeliveries(session: Session, deliveries: readonly Delivery[]): Promise<void> {
  const rows = deliveries.map((d) => [
    d.id,
    d.feed,
    d.file,
    d.raw_path,
    d.bytes,
    d.sha256,
    d.file_date,
    d.modified_at,
    d.landed_at,
    d.cursor,
    d.ranked_by,
    d.completes,
    erasedSql(d.erased),
  ]);
  await insertRows(session, 'ledger.deliveries', rows);
}

export async function saveSeenFiles(session: Session, seenFiles: readonly SeenFile[]): Promise<void> {
  if (seenFiles.length === 0) return;
  const names = seenFiles.map(({ feed, file }) => tuple([feed, file])).join(', ');
  await session.run(`delete from ledger.sightings using (values ${names}) as seen (f, n) where feed = f and file = n`);
  await insertRows(
    session,
    'ledger.sightings',
    seenFiles.map(({ feed, file, signature }) => [feed, file, signature]),
  );
}

/** `also` are earlier ones to take in again. */
export function deliveriesAfter(
  session: Session,
  feed: string,
  id: number,
  also: readonly number[] = [],
): Promise<Delivery[]> {
  return session.rows(`from ledger.deliveries where feed = ${literal(feed)} and ${afterSql(id, also)} order by id`);
}

export function afterSql(id: number, also: readonly number[]): string {
  return also.length > 0 ? `(id > ${id} or id in (${also}))` : `id > ${id}`;
}

/** The id of each feed's latest delivery. */
export async function latestDeliveries(session: Session): Promise<Map<string, number>> {
  const rows = await session.rows<{ feed: string; id: number }>(
    'select feed, max(id) as id from ledger.deliveries group by feed',
  );
  return new Map(rows.map(({ feed, id }) => [feed, id]));
}

/** A delivery whose file in raw was written again, without personal values. */
export interface ErasedFile {
  readonly feed: string;
  readonly id: number;
  readonly sha256: string;
}

/** A store that is only read may have an earlier format, which lacks the column. */
export function erasedFiles(session: Session): Promise<ErasedFile[]> {
  return session.rows(`
    select feed, id, erased.sha256
    from (from ledger.deliveries union all by name select cast(null as struct(sha256 varchar)) as erased where false)
    where erased is not null`);
}

export interface KnownFile {
  /** NULL for a zip archive, whose files are the deliveries. */
  readonly sha256: string | null;
  readonly signature: string | null;
}

export interface FeedMemory {
  readonly cursor?: string;
  /** By name: the content that it last delivered, and how it last looked. */
  readonly files: Map<string, KnownFile>;
}

export async function recallFeeds(session: Session, feeds: readonly string[]): Promise<Map<string, FeedMemory>> {
  const chosen = `feed in (${literals(['', ...feeds])}) and id not in (select delivery_id from ledger.reads where ${IS_LOST})`;
  const cursors = await session.rows<{ feed: string; cursor: string | null }>(
    `select feed, arg_max(cursor, id) as cursor from ledger.deliveries where ${chosen} group by feed`,
  );
  const memories = new Map(
    cursors.map(({ feed, cursor }) => [feed, { cursor: cursor ?? undefined, files: new Map<string, KnownFile>() }]),
  );
  const files = await session.rows<KnownFile & { feed: string; file: string }>(`
    from (select feed, file, arg_max(sha256, id) as sha256 from ledger.deliveries where ${chosen} group by all)
    full join (from ledger.sightings where feed in (${literals(['', ...feeds])})) as seen using (feed, file)
    -- A lost file is fetched again, and so is the archive that held it.
    where sha256 is not null or not exists (
      from ledger.deliveries as lost join ledger.reads on delivery_id = id and ${IS_LOST}
      where lost.feed = seen.feed and starts_with(lost.file || '/', seen.file || '/')
    )`);
  for (const { feed, file, ...known } of files) memories.get(feed)?.files.set(file, known);
  return memories;
}
