import { basename } from 'node:path';
import { readingSchema } from '../../project/document-schema.js';
import { snakeCase } from '../../project/target-column.js';
import type { Session } from '../../warehouse/session.js';
import { Refusal } from '../formats/reading.js';
import { type DraftColumn, draftColumns } from './columns.js';
import { readSample } from './sample.js';
import { block, scalar, todo } from './yaml-text.js';

const FORMATS: Readonly<Record<string, string>> = {
  ...{ tsv: 'tsv', tab: 'tsv', json: 'json', jsonl: 'jsonl', ndjson: 'jsonl' },
  ...{ parquet: 'parquet', xlsx: 'xlsx', xlsm: 'xlsx' },
};

export interface DraftOptions {
  readonly format?: string;
  readonly encoding?: string;
  readonly sheet?: string;
  readonly recordsPath?: string;
  readonly domain: string;
  readonly type?: string;
  readonly region?: string;
  readonly entity?: string;
  /** The connection and folder that such files arrive in, when that is known. */
  readonly origin?: { readonly connection: string; readonly path: string };
}

export interface Draft {
  readonly source: string;
  readonly contract: string;
}

/** Drafts a feed that loads this file as it stands. `session` needs the `parse` functions. */
export async function draftFeed(
  path: string,
  options: DraftOptions,
  session: Session,
  scratchDir: string,
): Promise<Draft> {
  const [, stem = '', extension = ''] = /^(.*?)((?:\.\w+)?(?:\.gz)?)$/is.exec(basename(path)) ?? [];
  const reading = {
    format: options.format ?? FORMATS[extension.split('.')[1]?.toLowerCase() ?? ''] ?? 'csv',
    csv_options: { encoding: options.encoding },
    json_options: { records_path: options.recordsPath },
    xlsx_options: { sheet: options.sheet },
  };
  const sample = await readSample({ path, settings: readingSchema.parse(reading), scratchDir, session });
  if (sample.columns.length === 0) throw new Refusal('it has no records to draft a contract from.');
  const isAllText = reading.format.endsWith('sv');
  const columns = await draftColumns(session, sample, isAllText);
  const [mark, otherMark] = new Set(columns.flatMap((column) => column.mark ?? []));
  const [spoilt] = await session.rows<{ rows: number; reason: string }>(
    `select count(*) as rows, min(_malformed) as reason from ${sample.table} where _malformed is not null having rows > 0`,
  );

  // What comes before the first digit is taken to stay the same from one delivery to the next.
  const steady = /^[\p{L}\p{M} _.-]*/u.exec(stem)?.[0] ?? '';
  const nullWords = [...new Set(columns.flatMap((column) => column.nullWords))];
  const document = {
    path: options.origin?.path || undefined,
    file_pattern: `${steady}*${extension}`,
    ...reading,
    csv_options: { ...reading.csv_options, decimal_separator: isAllText && !otherMark ? mark : undefined },
    json_options: { records_path: sample.recordsPath ?? options.recordsPath },
    null_values: nullWords,
  };
  const source = [
    ...(options.origin ? [] : [todo('name the connection, and the path under it, where these files arrive')]),
    ...block({ connection: { connection_ref: options.origin?.connection ?? 'inbox' }, document }),
    ...(nullWords.length > 0 ? [`  ${todo('check that null_values mean "no value" in every column')}`] : []),
  ];
  const contract = [
    ...(spoilt ? [todo(`${spoilt.rows} of the sample's rows would be quarantined (${spoilt.reason})`)] : []),
    ...block({
      domain: options.domain,
      document_type: options.type ?? (snakeCase(steady) || 'record'),
      region: options.region,
      entity_code: options.entity,
    }),
    'mappings:',
    ...columns.flatMap((column) => mappingLines(column, reading.format.startsWith('json'))),
    ...changeLines(columns),
  ];
  return { source: `${source.join('\n')}\n`, contract: `${contract.join('\n')}\n` };
}

function mappingLines({ source, target, type, dateOrder, doubt, hasGaps }: DraftColumn, isJson: boolean): string[] {
  const settings = block({ source_column: source, target_column: target, target_type: type, date_order: dateOrder });
  // JSON often leaves out an empty key, so a small delivery may lack it altogether.
  if (isJson && hasGaps) settings.push('default: null');
  return [...(doubt ? [`  ${todo(`${source}: ${doubt}`)}`] : []), `  - { ${settings.join(', ')} }`];
}

function changeLines(columns: readonly DraftColumn[]): string[] {
  const key = columns.find((column) => column.isKey)?.target;
  return key === undefined
    ? [
        todo('no id tells the rows apart, so every row is kept. If some columns do, use mode: latest with that key'),
        'cdc: { mode: append }',
      ]
    : [
        todo(`${key} is unique in the sample. Check that a later row with the same one is meant to replace it`),
        `cdc: { mode: latest, key: [${scalar(key)}] }`,
      ];
}
