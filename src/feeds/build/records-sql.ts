import { groupBy, type NonEmpty } from '../../core/collections.js';
import { literal, subquery } from '../../core/sql.js';
import type { Reading } from '../../formats/reading.js';
import type { NodeContext } from '../../nodes/context.js';
import type { Delivery } from '../../store/state/deliveries.js';
import { processingDate } from '../../store/state/deliveries.js';

/** A delivery with a way to read it. */
export interface Readable {
  readonly delivery: Delivery;
  readonly reading: Reading;
  readonly fileDate?: string;
  readonly warnings?: readonly string[];
}

/**
 * The records of files that landed on one day and have the same columns, with where each came from. Numbering rows
 * would hold DuckDB to one thread, so a file that is written `alone` takes its numbers from Parquet.
 */
export async function recordsSql(
  files: readonly Readable[],
  alone: boolean,
  { store, session }: Pick<NodeContext, 'store' | 'session'>,
): Promise<string> {
  const selects: string[] = [];
  const local = files.filter(({ reading }) => !reading.remote);
  const scans = groupBy(local, ({ delivery, reading }) => reading.shared?.key ?? delivery.id);
  const localSql = Array.from(scans.values(), (scan) => scanSql(scan, alone)).join('\nunion all\n');
  if (localSql) selects.push(await store.raw.handOver(session, localSql));
  const remotes = files.flatMap((file) => (file.reading.remote ? { ...file, ...file.reading.remote } : []));
  for (const alike of groupBy(remotes, ({ key }) => key).values()) {
    const [first, ...rest] = alike;
    const from = await store.raw.scan(session, [first.file, ...rest.map(({ file }) => file)]);
    const ofFile: OfFile = (value) =>
      rest.length > 0 ? `[${alike.map(value).join(', ')}][_file_index + 1]` : String(value(first));
    selects.push(
      `select * exclude (_file_index, _source_row), ${originSql(first, ofFile, '_source_row')} from ${subquery(first.sql(from))}`,
    );
  }
  return selects.join('\nunion all\n');
}

/** SQL for something that is the same for all rows of a file. */
type OfFile = (value: (file: Readable) => string | number) => string;

function originSql(first: Readable, ofFile: OfFile, rowNumber: string): string {
  return `
    cast(${ofFile(({ delivery }) => delivery.id)} as bigint) as _delivery_id,
    ${ofFile(({ delivery }) => literal(delivery.file))} as _source_file,
    ${rowNumber} as _source_row,
    cast(${ofFile(({ fileDate }) => literal(fileDate))} as date) as _file_date,
    date ${literal(processingDate(first.delivery))} as _processing_date`;
}

function scanSql(files: NonEmpty<Readable>, alone: boolean): string {
  const [first] = files;
  const sharedSql =
    files.length > 1 && first.reading.shared?.sql(files.flatMap(({ reading }) => reading.shared?.file ?? []));
  const ofFile: OfFile = (value) =>
    sharedSql ? `[${files.map(value).join(', ')}][_file_index + 1]` : String(value(first));
  let rows = 0;
  const rowsBefore = ofFile(({ reading }) => {
    const before = rows;
    rows += reading.provisionalRows ?? 0;
    return before;
  });
  const rowNumber = alone ? 'cast(null as bigint)' : `row_number() over () - ${rowsBefore}`;
  return `select *${sharedSql ? ' exclude (_file_index)' : ''}, ${originSql(first, ofFile, rowNumber)}
  from ${subquery(sharedSql || first.reading.sql)}`;
}
