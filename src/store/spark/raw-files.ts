import path from 'node:path';
import type { NonEmpty } from '../../core/collections.js';
import type { Column } from '../../core/session.js';
import { emptySql } from '../../core/sql.js';
import type { RemoteFile } from '../../formats/reading.js';
import { RAW_FOLDER } from '../layout.js';
import { parquetSql } from '../transfer.js';
import type { Link } from './link.js';
import { globOf } from './names.js';
import type { ClusterSession } from './session.js';
import { bracketed, indented, quoted, text } from './translate/value.js';

type Lines = Extract<RemoteFile, { format: 'lines' }>;

/** As in DuckDB's direct reading. A longer line is left to the streamed reader, which has the limit on a record. */
const LONGEST_LINE = 2 * 1024 * 1024;
const NOT_PLAIN = "raise_error('a row needs a closer look')";

/** Hadoop would unpack a file for its name alone. */
export function isReadableRaw(link: Link, file: string): boolean {
  return link.inStore(file).startsWith(`${RAW_FOLDER}/`) && !/\.(gz|bz2|deflate|snappy|lz4|zstd?|gzip)$/i.test(file);
}

export async function scanRaw(session: ClusterSession, files: NonEmpty<RemoteFile>): Promise<string> {
  const { link } = session;
  const [first] = files;
  // A delivery's id starts its name, and is all of it that is sure to be plain.
  const ids = files.map((file) => path.basename(file.path).split('_', 1).join());
  const folder = path.posix.dirname(link.inStore(first.path));
  const glob = quoted(
    globOf(
      link.cluster.clusterDir,
      ids.map((id) => `${folder}/${id}_*`),
    ),
  );
  const indexOf = (name: string): string =>
    `cast(array_position(array(${ids.map((id) => `'${id}'`)}), substring_index(${name}, '_', 1)) - 1 as int)`;

  const own: Column[] =
    first.format === 'lines'
      ? Array.from({ length: first.fields }, (_, at) => ({ name: `f${at}`, type: 'varchar' }))
      : await session.describe(parquetSql(first.path));
  const sql =
    first.format === 'lines'
      ? linesSql(`text.${glob}`, indexOf('file'), files, first)
      : `select *, ${indexOf('_metadata.file_name')} as _file_index, _metadata.row_index + 1 as _source_row from parquet.${glob}`;
  const columns = [...own, { name: '_file_index', type: 'integer' }, { name: '_source_row', type: 'bigint' }];
  return session.temporary(emptySql(columns), { sql: bracketed(sql), bytes: Number.POSITIVE_INFINITY });
}

/**
 * A first pass counts the lines of each block of a file, so that they are numbered in parallel and never shuffled.
 */
function linesSql(
  reader: string,
  index: string,
  files: readonly RemoteFile[],
  { delimiter, fields, skipped }: Lines,
): string {
  const place = '_metadata.file_name as file, _metadata.file_block_start as block, monotonically_increasing_id() as id';
  const names = Array.from({ length: fields }, (_, at) => `f${at}`);
  const values = names.map((name, at) => {
    const field = `get(fields, ${at})`;
    return `if(startswith(${field}, '"'), replace(substr(${field}, 2, length(${field}) - 2), '""', '"'), ${field}) as ${name}`;
  });
  return `with lines as (
    select ${indented(splitSql(delimiter))} as fields,
        value = '' as is_blank, ${place}
    from ${reader}
),

blocks as (
    select file, block, ${index} as _file_index, min(id) as first_id, max(id) as last_id,
        sum(count(*)) over (partition by file order by block) - count(*) - ${skipped} as rows_before
    from (select ${place} from ${reader})
    group by file, block
),

numbered as (
    select /*+ broadcast(blocks) */
        ${values.join(',\n        ')},
        array_size(fields) as width, is_blank, _file_index,
        if(id between first_id and last_id, rows_before + id - first_id + 1, ${NOT_PLAIN}) as _source_row
    from lines
    left join blocks using (file, block)
)

select ${names.map((name) => `if(is_kept, ${name}, null) as ${name}`).join(', ')}, _file_index, _source_row
from numbered
-- The header goes, and blank lines at the end. No filter on the fields can come before this.
lateral view explode(case
    when _source_row <= 0 or (is_blank and _source_row > array(${files.map(({ rows }) => `${rows}L`)})[_file_index]) then null
    when width = ${fields} then array(true)
    else ${NOT_PLAIN}
end) record as is_kept`;
}

/** A line's fields, with their quotes, or NULL. Spark's own CSV reader mends what it should refuse. */
function splitSql(delimiter: string): string {
  const mark = /[\w\t]/.test(delimiter) ? delimiter : `\\${delimiter}`;
  const field = `"(?:[^"]++|"")*+"|(?! *")[^${mark}]*+`;
  return `case
    when not is_valid_utf8(value) or octet_length(value) > ${LONGEST_LINE} then null
    when not contains(value, '"') then split(value, ${text(mark).sql})
    when value rlike ${text(`\\A(?:${field})(?:${mark}(?:${field}))*+\\z`).sql}
        then regexp_extract_all(concat(value, ${text(delimiter).sql}), ${text(`(${field})${mark}`).sql})
end`;
}
