import pg from 'pg';
import { TransientError } from '../../../core/retry.js';
import type { Spool } from '../../../feeds/streams/spool.js';
import { type Commit, type EventWriter, rowWriter, type Value } from './events.js';
import { named, type Session } from './session.js';
import type { Table } from './tables.js';

/** Writes a truncate and then every row, so that rows which were deleted while nobody was reading go too. */
export async function copyTable(
  session: Session,
  table: Table,
  commit: Commit,
  spool: Spool,
  eventOf: EventWriter,
): Promise<void> {
  const committedAt = (): number => commit.time;
  spool.write(eventOf('t', 'null', commit));
  spool.endEvent(committedAt);

  const text = `select ${table.columns.map(({ name }) => named(name)).join(', ')} from ${table.rowsSql}`;
  const query = new pg.Query({ text, rowMode: 'array' } as pg.QueryArrayConfig);
  let jsonOf: ReturnType<typeof rowWriter> | undefined;
  query.on('row', (row: Value[], result) => {
    if (session.line.signal.aborted) return;
    try {
      jsonOf ??= rowWriter((result?.fields ?? []).map(({ name, dataTypeID }) => ({ name, type: dataTypeID })));
      spool.write(eventOf('r', jsonOf(row), commit));
      spool.endEvent(committedAt);
    } catch (error) {
      session.line.cut(error as Error);
    }
  });
  await session.line.wait(
    new Promise((resolve, reject) => {
      session.client.query(query.on('end', resolve).on('error', reject));
    }),
  );

  // A table that was rewritten since the snapshot began looks empty to it.
  const rewritten = await session.rows(`
    select from pg_class
    where (oid = ${table.oid} or oid in (select relid from pg_partition_tree(${table.oid})))
      and relfilenode <> pg_relation_filenode(oid)`);
  if (rewritten.length > 0) throw new TransientError(`${table.name} was rewritten during its snapshot`);
}
