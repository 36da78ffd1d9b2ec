import path from 'node:path';
import type { CompileContext } from '../../compile/context.js';
import type { BronzeNode } from '../../compile/nodes.js';
import { RECORDS, slot } from '../../compile/slots.js';
import { wordsIn } from '../../compile/sql-text.js';
import { checksum } from '../../core/checksum.js';
import type { Column } from '../../core/session.js';
import { escapeGlob, literal } from '../../core/sql.js';
import type { ExpectedColumns } from '../../formats/expected-columns.js';
import { readingSettings } from '../../project/document-schema.js';
import type { Feed } from '../../project/feeds.js';
import { rawFolder } from '../../store/layout.js';
import { overridesOf } from '../macros.js';
import { eventColumns, hasEvents, numberColumns } from './change-events.js';
import { aliasesOf, columnRoles } from './expected-columns.js';
import { commentText, generatedIdentity } from './generated.js';
import { hasLinesInTable, recordNumber } from './whole-documents.js';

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
    rawRecordsSql: () => renderer.macro('feed_shell_records', shellRecordsValues(feed, project.target.dataDir)).text,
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
      ...(hasEvents(feed) ? ['snapshot times', ...overridesOf(project, 'format_debezium_')] : []),
      ...overridesOf(project, 'feed_bronze_'),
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

const SHELL_READERS: Readonly<Record<string, string>> = {
  csv: 'read_csv',
  tsv: 'read_csv',
  parquet: 'read_parquet',
  xlsx: 'read_xlsx',
  debezium: 'read_ndjson_objects',
};

function shellRecordsValues(feed: Feed, dataDir: string): object {
  const folder = feed.inPlaceFolder ? path.resolve(feed.inPlaceFolder).replaceAll(path.sep, '/') : '';
  return {
    feed: feed.name,
    reader: SHELL_READERS[feed.source.document.format] ?? 'read_json',
    folder,
    glob: folder
      ? `${escapeGlob(folder)}/**/*.parquet`
      : `${escapeGlob(path.join(dataDir, rawFolder(feed)))}/[0-9]*/*/*/*`,
    has_events: hasEvents(feed),
    columns: [...sourceColumns(feed, { optional: false }), ...sourceColumns(feed, { optional: true })],
  };
}
