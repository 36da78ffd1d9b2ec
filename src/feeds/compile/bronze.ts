import path from 'node:path';
import type { CompileContext } from '../../compile/context.js';
import type { BronzeNode } from '../../compile/nodes.js';
import { RECORDS, slot } from '../../compile/slots.js';
import { wordsIn } from '../../compile/sql-text.js';
import { checksum } from '../../core/checksum.js';
import type { Column } from '../../core/session.js';
import { escapeGlob, identifier, literal } from '../../core/sql.js';
import type { ExpectedColumns } from '../../formats/expected-columns.js';
import { readingSettings } from '../../project/document-schema.js';
import type { Feed } from '../../project/feeds.js';
import { rawFolder } from '../../store/layout.js';
import { eventColumns, hasEvents, numberColumns } from './change-events.js';
import { aliasesOf, columnRoles } from './expected-columns.js';
import { commentText, generatedIdentity } from './generated.js';
import { recordNumber } from './record-number.js';
import { hasLinesInTable } from './whole-documents.js';

export function sourceColumns(feed: Feed, { optional }: { optional: boolean }): string[] {
  const names = (hasDefault: boolean): string[] =>
    feed.columns.flatMap(({ mapping }) =>
      (mapping.default !== undefined) === hasDefault ? (mapping.source_column?.trim() ?? []) : [],
    );
  const required = new Map(names(false).map((name) => [name.toLowerCase(), name]));
  const absentable = new Map(
    names(true).flatMap((name) => (required.has(name.toLowerCase()) ? [] : [[name.toLowerCase(), name] as const])),
  );
  return [...(optional ? absentable : required).values()];
}

export function compileBronze(feed: Feed, { renderer, project }: CompileContext): BronzeNode {
  const { contract, transform, source } = feed;
  const required = sourceColumns(feed, { optional: false });
  const fillDown = (source.document.csv_options.fill_down ?? []).map((name) => name.trim());
  const knownColumns = [
    ...new Set([
      ...required,
      ...sourceColumns(feed, { optional: true }),
      ...recordNumber(feed),
      ...eventColumns(feed),
      ...fillDown,
      ...contract.schema.ignore_columns,
      ...wordsIn(transform?.text ?? ''),
    ]),
  ];
  const { text } = renderer.macro('bronze', {
    contract: commentText(feed.inContract().file),
    records: slot(RECORDS),
    ...feedConstants(feed),
  });
  // What a transform needs is known only once it is bound, in standard.
  const requiredColumns = [...new Set([...(transform ? [] : required), ...fillDown])];
  const [aliases, roles] = [aliasesOf(feed), columnRoles(feed)];
  return {
    kind: 'bronze',
    rawRecordsSql: () => rawRecordsSql(feed, project.target.dataDir),
    ...generatedIdentity(`bronze.${feed.name}`, feed),
    feed,
    sql: { text },
    requiredColumns,
    knownColumns,
    dependsOn: [],
    checksum: checksum(
      sqlBody(text),
      readingSettings(source.document),
      source.document.file_date,
      contract.schema,
      requiredColumns,
      knownColumns,
      numberColumns(feed),
      // Left out where they do not apply, so that an upgrade rereads only the feeds that it reads differently.
      ...(Object.keys(aliases).length > 0 ? [aliases] : []),
      ...(Object.keys(roles).length > 0 ? [roles, hasLinesInTable(feed)] : []),
      ...(hasEvents(feed) ? ['snapshot times'] : []),
    ),
  };
}

export function expectedColumns({ feed, requiredColumns, knownColumns }: BronzeNode): ExpectedColumns {
  const names = { required: requiredColumns, known: knownColumns, aliases: aliasesOf(feed) };
  return { ...names, ...columnRoles(feed), numbers: numberColumns(feed) };
}

const ADDED_COLUMNS: Readonly<Record<string, string>> = {
  _malformed: 'varchar',
  _raw_text: 'varchar',
  _delivery_id: 'bigint',
  _source_file: 'varchar',
  _source_row: 'bigint',
  _file_date: 'date',
  _processing_date: 'date',
  _raw_record_hash: 'varchar',
  _entity_code: 'varchar',
  _region: 'varchar',
  _document_type: 'varchar',
  _bronze_ingestion_time: 'timestamp',
};

/** Bronze's columns, given those that were delivered. Before any delivery, the contract's stand in. */
export function bronzeColumns({ feed }: BronzeNode, delivered: readonly string[]): Column[] {
  const own = delivered.filter((name) => !(name in ADDED_COLUMNS));
  const names =
    own.length > 0
      ? own
      : [
          ...sourceColumns(feed, { optional: false }),
          ...sourceColumns(feed, { optional: true }),
          ...recordNumber(feed),
          ...eventColumns(feed),
        ];
  return [
    ...Array.from(new Map(names.map((name) => [name.toLowerCase(), name])).values(), (name) => ({
      name,
      type: 'varchar',
    })),
    ...Object.entries(ADDED_COLUMNS).map(([name, type]) => ({ name, type })),
  ];
}

/** Generated SQL without its opening comment, so that moving a contract's folder reprocesses nothing. */
export function sqlBody(sql: string): string {
  return sql.replace(/^(--.*\n)+/, '');
}

export function feedConstants({ contract }: Feed): Record<'entity_code' | 'region' | 'document_type' | 'feed', string> {
  const constant = (value?: string): string => (value === undefined ? 'cast(null as varchar)' : literal(value));
  return {
    entity_code: constant(contract.entity_code),
    region: constant(contract.region),
    document_type: constant(contract.document_type),
    feed: constant(contract.feed),
  };
}

const EVENT = "coalesce(raw.json -> 'payload', raw.json)";

/** Bytes and positions are left as they came. */
function eventValuesSql(feed: Feed): string {
  const names = [...sourceColumns(feed, { optional: false }), ...sourceColumns(feed, { optional: true })];
  return [
    `${EVENT} ->> 'op' as _op`,
    ...names.map((name) => `${EVENT} -> if(_op = 'd', 'before', 'after') ->> ${literal(name)} as ${identifier(name)}`),
    `${EVENT} ->> '$.source.lsn' as _log_position`,
    `coalesce(nullif(${EVENT} ->> '$.source.ts_ms', '0'), ${EVENT} ->> 'ts_ms') || '000' as _committed_at`,
  ].join(',\n            ');
}

/** Stands in for the readers of a run, which depend on how each file turns out to be written. */
function rawRecordsSql(feed: Feed, dataDir: string): string {
  const { format } = feed.source.document;
  const filename = String.raw`replace(raw.filename, '\', '/')`;
  const folder = feed.inPlaceFolder && path.resolve(feed.inPlaceFolder).replaceAll(path.sep, '/');
  const glob = literal(
    folder ? `${escapeGlob(folder)}/**/*.parquet` : `${escapeGlob(path.join(dataDir, rawFolder(feed)))}/[0-9]*/*/*/*`,
  );
  const isDelivery = folder
    ? `${filename} = ${literal(`${folder}/`)} || files.file
            and files.delivery_id in (select max(delivery_id) from ops.files where feed = ${literal(feed.name)} group by file)`
    : `ends_with(${filename}, files.raw_path)`;
  const readers: Readonly<Record<string, string>> = {
    csv: 'read_csv',
    tsv: 'read_csv',
    parquet: 'read_parquet',
    xlsx: 'read_xlsx',
    debezium: 'read_ndjson_objects',
  };
  const reader = readers[format] ?? 'read_json';
  const options = reader === 'read_csv' ? 'header = true, all_varchar = true, null_padding = true, ' : '';
  return `(
        select
            ${hasEvents(feed) ? eventValuesSql(feed) : 'raw.* exclude (filename)'},
            cast(null as varchar) as _malformed,
            cast(null as varchar) as _raw_text,
            files.delivery_id as _delivery_id,
            files.file as _source_file,
            row_number() over (partition by files.delivery_id) as _source_row,
            files.file_date as _file_date,
            cast(files.landed_at as date) as _processing_date
        from ${reader}(${glob}, ${options}union_by_name = true, filename = true) as raw
        join ops.files on ${isDelivery}${hasEvents(feed) ? `\n        where _op is not null` : ''}
    )`;
}
