import { identifier, literal, parquetFile, pathLiteral } from '../../core/sql.js';
import type { Scrubber } from '../blanking/scrubber.js';
import { JSON_TEXT } from '../json/tree.js';
import { type ReadRequest, Refusal } from '../reading.js';

const CODECS = ['uncompressed', 'snappy', 'gzip', 'zstd', 'brotli', 'lz4_raw'];

/**
 * Writes a file again with new SQL for some columns, which may use `file_row_number`. Statistics and dictionaries are
 * made anew from what is left.
 */
export async function rewriteParquet(
  request: ReadRequest,
  changed: ReadonlyMap<string, string>,
  scrubber: Scrubber,
  target: string,
): Promise<void> {
  const { session, path } = request;
  const typesOf = (file: string): Promise<unknown> =>
    session.describe(`from ${parquetFile(file)}`).then(JSON.stringify);
  const replaced = [...changed].map(([name, sql]) => `${sql} as ${identifier(name)}`);
  const select = `select *${replaced.length > 0 ? ` replace (${replaced.join(', ')})` : ''} from ${parquetFile(path)}`;
  await session.run(`copy (${select}) to ${literal(target)} (${(await optionsOf(request, scrubber)).join(', ')})`);
  if ((await typesOf(target)) !== (await typesOf(path))) throw new Refusal('it has a type that cannot be written.');
}

export interface Note {
  readonly key: string;
  readonly value: string;
}

/** What the writer noted in the file's footer, if it is text. */
export function notesOf({ session, path }: ReadRequest): Promise<Note[]> {
  return session.rows<Note>(`select * from (
  select try(decode(key)) as key, try(decode(value)) as value from parquet_kv_metadata(${pathLiteral(path)})
) where key is not null and value is not null`);
}

async function optionsOf(request: ReadRequest, scrubber: Scrubber): Promise<string[]> {
  const [first] = await request.session.rows<{ codec: string }>(
    `select lower(compression) as codec from parquet_metadata(${pathLiteral(request.path)}) limit 1`,
  );
  const options = ['format parquet', `compression ${CODECS.find((codec) => codec === first?.codec) ?? 'snappy'}`];
  const notes = (await notesOf(request))
    // Arrow's copy of the schema has the other notes in it too, in base64.
    .filter(({ key, value }) => key !== 'ARROW:schema' || !scrubber.long.finds(Buffer.from(value, 'base64').toString()))
    .map(({ key, value }) => `${literal(key)}: ${literal(scrubber.long.scrub(value, JSON_TEXT))}`);
  return notes.length > 0 ? [...options, `kv_metadata {${notes.join(', ')}}`] : options;
}
