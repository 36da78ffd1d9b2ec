import path from 'node:path';
import { builtInParseFunctions } from '../../compile/parse-functions.js';
import { plural } from '../../core/diagnostics.js';
import type { Session } from '../../core/session.js';
import { withTempDir } from '../../core/temp-dir.js';
import { Refusal } from '../../formats/reading.js';
import { formatOf, readingSchema } from '../../formats/registry.js';
import { snakeCase } from '../../project/target-column.js';
import { Database } from '../../store/duckdb/session.js';
import { isSetAside } from '../compile/whole-documents.js';
import { type DraftColumn, draftColumns } from './columns.js';
import { partsOf, type SampleFiles, sampleFiles } from './files.js';
import { readSample, type Sample } from './sample.js';
import { block, scalar, todo } from './yaml-text.js';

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
  const found = await sampleFiles(path, scratchDir, options.format);
  const { format, files } = found;
  const records = options.recordsPath === undefined ? undefined : { records_path: options.recordsPath };
  const settings = readingSchema.parse({
    format,
    csv_options: { encoding: options.encoding },
    [format === 'xml' ? 'xml_options' : 'json_options']: records,
    xlsx_options: { sheet: options.sheet },
  });
  const sample = await readSample({ files, settings, isChosen: options.format !== undefined, scratchDir, session });
  if (sample.columns.length === 0) throw new Refusal('it has no records to draft a contract from.');
  const type = options.type ?? (snakeCase(partsOf(path).steady) || 'record');
  const columns = await draftColumns(session, sample, type);
  const contract = [
    ...(await otherRowLines(session, sample)),
    ...sample.warnings.map(todo),
    ...block({ domain: options.domain, document_type: type, region: options.region, entity_code: options.entity }),
    'mappings:',
    ...columns.flatMap((column) => mappingLines(column, sample)),
    ...signedAmountLines(columns),
    ...changeLines(columns, sample),
  ];
  const source = sourceLines(path, found, sample, columns, options);
  return { source: `${source.join('\n')}\n`, contract: `${contract.join('\n')}\n` };
}

function sourceLines(
  path: string,
  { files, isArchive }: SampleFiles,
  { settings, others }: Sample,
  columns: readonly DraftColumn[],
  { origin }: DraftOptions,
): string[] {
  const { format, csv_options, json_options, xlsx_options, xml_options, fixed_width_options } = settings;
  const [mark, otherMark] = new Set(columns.flatMap((column) => column.mark ?? []));
  const nullWords = [...new Set(columns.flatMap((column) => column.nullWords))];
  const [own, member] = [partsOf(path), partsOf(files[0].name)];
  const document = {
    path: origin?.path || undefined,
    file_pattern: `${own.steady}*${own.extension}`,
    member_pattern: isArchive ? `${others.length > 0 ? member.steady : ''}*${member.extension}` : undefined,
    format,
    csv_options: {
      encoding: csv_options.encoding,
      header: csv_options.header ? undefined : false,
      decimal_separator: formatOf(format).isAllText && !otherMark ? mark : undefined,
      fill_down: csv_options.fill_down,
    },
    ...{ json_options, xlsx_options, xml_options, fixed_width_options, null_values: nullWords },
  };
  const isHeaderGuessed =
    formatOf(format).isTable &&
    csv_options.header &&
    !fixed_width_options &&
    columns.every(({ type, question, isKey, mayBeKey }) => type === 'string' && !question && !isKey && !mayBeKey);
  const questions = [
    nullWords.length > 0 && 'check that null_values mean "no value" in every column',
    isHeaderGuessed &&
      'all values are text, so the first row is taken for the header. If it is a record, set csv_options.header to false',
    fixed_width_options && "the columns' edges are guessed from spaces. Check them against the file's specification",
    others[0] &&
      `${others[0].name} has other columns than ${files[0].name}, so it needs a feed of its own. Check member_pattern`,
  ];
  return [
    ...(origin ? [] : [todo('name the connection, and the path under it, where these files arrive')]),
    ...block({ connection: { connection_ref: origin?.connection ?? 'inbox' }, document }),
    ...questions.flatMap((question) => (question ? `  ${todo(question)}` : [])),
  ];
}

async function otherRowLines(session: Session, { table }: Sample): Promise<string[]> {
  const groups = await session.rows<{ is_set_aside: boolean; rows: number; reason: string }>(`
    select ${isSetAside('_malformed')} as is_set_aside, count(*) as rows, min(_malformed) as reason
    from ${table} where _malformed is not null group by 1 order by 1`);
  return groups.map(({ is_set_aside, rows, reason }) =>
    is_set_aside
      ? `# In the sample, ${plural(rows, 'total or note is', 'totals or notes are')} set aside.`
      : todo(`${rows} of the sample's rows would be quarantined (${reason})`),
  );
}

function mappingLines(column: DraftColumn, { settings: { format, csv_options } }: Sample): string[] {
  const { source, target, type, dateOrder, sourceType, hasGaps, isKey } = column;
  const settings = block({
    source_column: source,
    target_column: target,
    target_type: type,
    source_type: sourceType,
    date_order: dateOrder,
  });
  // JSON often leaves out an empty key, and XML any element, so a small delivery may lack it altogether.
  if ((format.startsWith('json') && hasGaps) || (format === 'xml' && !isKey)) settings.push('default: null');
  const question = csv_options.fill_down?.includes(source) ? undefined : column.question;
  const asWritten = block({ source_column: source, target_column: `${target}_as_written`, target_type: 'string' });
  return [
    ...(question ? [`  ${todo(`${source}: ${question}`)}`] : []),
    `  - { ${settings.join(', ')} }`,
    ...(column.hasCurrencies
      ? [
          `  ${todo(`${source}: has amounts in several currencies, which only this column shows`)}`,
          `  - { ${asWritten.join(', ')} }`,
        ]
      : []),
  ];
}

/** ISO 20022 gives an amount no sign, so a plain sum would add payments to receipts. */
function signedAmountLines(columns: readonly DraftColumn[]): string[] {
  const [amount, side] = ['Amt', 'CdtDbtInd'].map((name) => columns.find(({ source }) => source === name));
  if (!amount?.type.startsWith('decimal') || !side || columns.some(({ target }) => target === 'signed_amt')) return [];
  const expression = `${amount.target} * case ${side.target} when 'CRDT' then 1 when 'DBIT' then -1 end`;
  return [
    `  - { ${block({ expression, target_column: 'signed_amt', target_type: amount.type }).join(', ')}, required: true }`,
  ];
}

function changeLines(columns: readonly DraftColumn[], { list }: Sample): string[] {
  const key = columns.filter(({ isKey }) => isKey).map(({ target }) => target);
  if (key.length > 0) {
    return [
      todo(`check that a later record with the same ${key.join(' and ')} is meant to replace the earlier one`),
      `cdc: { mode: latest, key: [${key.map(scalar).join(', ')}] }`,
    ];
  }
  const candidate = columns.find(({ mayBeKey }) => mayBeKey)?.target;
  const advice = candidate
    ? `If ${candidate} tells the rows apart in all files`
    : 'If some columns tell the rows apart';
  return [
    todo(`every row is kept, so files that overlap count twice. ${advice}, use mode: latest with that key`),
    ...(list ? [todo(`there is a row for each of ${list}, so a record's own amounts repeat`)] : []),
    'cdc: { mode: append }',
  ];
}

/** Drafts a feed from a sample file, in a database of its own. Throws a Refusal when it cannot be read. */
export async function draftFromFile(file: string, options: DraftOptions, signal: AbortSignal): Promise<Draft> {
  return withTempDir(async (scratchDir) => {
    const database = await Database.open(':memory:', { temp_directory: scratchDir }, signal);
    try {
      return await database.use(async (session) => {
        // The package's own functions, so that a draft needs no project, or none that compiles.
        await session.run(builtInParseFunctions());
        return draftFeed(path.resolve(file), options, session, scratchDir);
      });
    } finally {
      database.close();
    }
  });
}
