import path from 'node:path';
import type { NonEmpty } from '../../project/collections.js';
import type { RemoteFile } from '../engine.js';
import { RAW_FOLDER } from '../layout.js';
import type { Column } from '../session.js';
import { emptySql } from '../sql.js';
import { parquetSql } from '../transfer.js';
import type { Link } from './link.js';
import { globOf } from './names.js';
import type { ClusterSession } from './session.js';
import { bracketed, quoted, text } from './translate/value.js';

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
  const index = `cast(array_position(array(${ids.map((id) => `'${id}'`)}), substring_index(_metadata.file_name, '_', 1)) - 1 as int)`;

  const own: Column[] =
    first.format === 'lines'
      ? Array.from({ length: first.fields }, (_, at) => ({ name: `f${at}`, type: 'varchar' }))
      : await session.describe(parquetSql(first.path));
  const sql =
    first.format === 'lines'
      ? fieldsSql(numberedLinesSql(`text.${glob}`, index, first.skipped), first, files)
      : `select *, ${index} as _file_index, _metadata.row_index + 1 as _source_row from parquet.${glob}`;
  const columns = [...own, { name: '_file_index', type: 'integer' }, { name: '_source_row', type: 'bigint' }];
  return session.temporary(emptySql(columns), { sql: bracketed(sql), bytes: Number.POSITIVE_INFINITY });
}

/** A first pass counts the lines of each block of a file, so that they are numbered in parallel and never shuffled. */
function numberedLinesSql(reader: string, index: string, skipped: number): string {
  const lines = bracketed(`select value as line, ${index} as _file_index,
    _metadata.file_block_start as block, monotonically_increasing_id() as id
from ${reader}`);
  const blocks = bracketed(`select _file_index, block, min(id) as first_id, max(id) as last_id,
    sum(count(*)) over (partition by _file_index order by block) - count(*) as lines_before
from ${lines}
group by _file_index, block`);
  return `select /*+ broadcast(blocks) */ line, _file_index,
    if(id between first_id and last_id, lines_before + id - first_id + ${1 - skipped}, ${NOT_PLAIN}) as _source_row
from ${lines} as lines
left join ${blocks} as blocks using (_file_index, block)`;
}

/** Spark's own CSV reader mends what it should refuse, and trims what it should keep. */
function fieldsSql(lines: string, { delimiter, fields }: Lines, files: readonly RemoteFile[]): string {
  const mark = /[\w\t]/.test(delimiter) ? delimiter : `\\${delimiter}`;
  const field = `"(?:[^"]++|"")*+"|(?! *")[^${mark}]*+`;
  const pattern = (source: string): string => text(source).sql;
  const values = Array.from({ length: fields }, (_, at) => `fields[${at}] as f${at}`);
  values[0] = `if(array_size(fields) = ${fields}, fields[0], ${NOT_PLAIN}) as f0`;
  return `select ${values.join(', ')}, _file_index, _source_row
from (
    select *
    from ${bracketed(lines).replaceAll('\n', '\n    ')}
    where _source_row > 0 and (line <> '' or _source_row <= array(${files.map(({ rows }) => `${rows}L`)})[_file_index])
)
lateral view explode(array(case
    when not is_valid_utf8(line) or octet_length(line) > ${LONGEST_LINE} then ${NOT_PLAIN}
    when not contains(line, '"') then split(line, ${pattern(mark)})
    when line rlike ${pattern(`\\A(?:${field})(?:${mark}(?:${field}))*+\\z`)} then transform(
        regexp_extract_all(concat(line, ${pattern(delimiter)}), ${pattern(`(${field})${mark}`)}),
        field -> if(startswith(field, '"'), replace(substr(field, 2, length(field) - 2), '""', '"'), field)
    )
    else ${NOT_PLAIN}
end)) record as fields`;
}
