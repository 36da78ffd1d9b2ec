import type { Session } from '../../core/session.js';
import { identifier, subquery } from '../../core/sql.js';
import { readDelivery } from '../../formats/read.js';
import { type Reading, Refusal } from '../../formats/reading.js';
import { formatOf } from '../../formats/registry.js';
import type { ReadingSettings } from '../../formats/settings.js';
import { NoHeader } from '../../formats/shared/table/header.js';
import { startText } from '../../formats/shared/text/encoding.js';
import { isSection } from '../compile/whole-documents.js';
import { renderBuiltIn } from '../macros.js';
import type { SampleFile, SampleFiles } from './files.js';
import { fixedWidthColumns } from './fixed-width.js';
import { xmlLayout } from './xml.js';

export interface SampleRequest {
  readonly files: SampleFiles['files'];
  readonly settings: ReadingSettings;
  /** The format was asked for, so no other is tried. */
  readonly isChosen: boolean;
  readonly scratchDir: string;
  /** Has the `parse` functions. */
  readonly session: Session;
}

/** Whole files, as a table of text. */
export interface Sample {
  readonly table: string;
  readonly columns: readonly string[];
  /** How many rows are not malformed. */
  readonly rows: number;
  /** The list whose elements are the rows. */
  readonly list?: string;
  /** How many records have such a list. */
  readonly documents?: number;
  /** What it takes to read the files. */
  readonly settings: ReadingSettings;
  /** An archive's files that are of another kind than the first. */
  readonly others: readonly SampleFile[];
  readonly warnings: readonly string[];
  /** It has no header, and its only separator may be a decimal comma. */
  readonly mayBeSplitAtDecimals?: boolean;
}

export function readSample(request: SampleRequest): Promise<Sample> {
  const { format } = request.settings;
  if (format === 'xml') return readXml(request);
  return formatOf(format).isNested ? readNested(request) : readTable(request);
}

function withSettings(request: SampleRequest, settings: Partial<ReadingSettings>): SampleRequest {
  return { ...request, settings: { ...request.settings, ...settings } };
}

function withOptions(request: SampleRequest, options: Partial<ReadingSettings['csv_options']>): SampleRequest {
  return withSettings(request, { csv_options: { ...request.settings.csv_options, ...options } });
}

async function readTable(asked: SampleRequest): Promise<Sample> {
  const { settings, files, isChosen, session } = asked;
  const mayBeFixed = settings.format === 'fixed_width' || (settings.format === 'csv' && !isChosen);
  const columns = mayBeFixed && (await fixedWidthColumns({ path: files[0].path, settings }, isChosen));
  let request = columns ? withSettings(asked, { format: 'fixed_width', fixed_width_options: { columns } }) : asked;
  const sample = await stage(request).catch((error) => {
    if (!(error instanceof NoHeader)) throw error;
    request = withOptions(request, { header: false });
    return stage(request);
  });
  // A report may name the account only on the line that starts its section.
  const tests = sample.columns
    .map(identifier)
    .map(
      (name) =>
        `count(parse.text(${name})) filter (_malformed is null) = 0 and count(parse.text(${name})) filter (${isSection('_malformed')}) > 0`,
    );
  const fill_down = await columnsWhere(session, sample, tests);
  const mayBeSplitAtDecimals =
    !request.settings.csv_options.header && !/[;\t|"]|\d\.\d\d?(,|$)/m.test(startText(files[0].path));
  return {
    ...(fill_down.length > 0 ? await stage(withOptions(request, { fill_down })) : sample),
    mayBeSplitAtDecimals,
  };
}

async function readNested(request: SampleRequest): Promise<Sample> {
  const { settings, session } = request;
  const sample = await stage(request);
  const tests = sample.columns
    .map(identifier)
    .map((name) => `bool_or(starts_with(${name}, '[{')) and bool_and(starts_with(${name}, '['))`);
  // The first column that holds lists of objects and nothing else.
  const [list] = await columnsWhere(session, sample, tests);
  if (list === undefined) return sample;
  const mayBeWrapper = settings.format === 'json' && settings.json_options.records_path === undefined;
  if (mayBeWrapper && !/lines|positions/i.test(list) && sample.rows === request.files.length)
    return readNested(withSettings(request, { json_options: { records_path: list } }));
  return { ...(await stage(request, [`${list}[].*`])), list, documents: sample.rows };
}

async function readXml(request: SampleRequest): Promise<Sample> {
  const { files, settings } = request;
  const paths = files.map(({ path }) => path);
  const { recordsPath, records, list, known } = await xmlLayout(
    { path: files[0].path, settings },
    paths,
    settings.xml_options?.records_path,
  );
  const found = withSettings(request, { xml_options: { records_path: recordsPath } });
  return { ...(await stage(found, list ? [`${list}[].*`, ...known] : known)), list, documents: records };
}

/** Any path through a list or an object, such as `lines[].*`, makes the reader open it. */
async function stage(request: SampleRequest, known: readonly string[] = []): Promise<Sample> {
  const { files, settings, scratchDir, session } = request;
  const warnings: string[] = [];
  const shared = { settings, expected: { required: [], known }, scratchDir, session, thorough: true };
  const read = (file: SampleFile): Promise<Reading> =>
    readDelivery({ ...file, ...shared, render: renderBuiltIn, warn: (message) => warnings.push(message) });
  const readings = [await read(files[0])];
  const others: SampleFile[] = [];
  const namesOf = (reading?: Reading): string =>
    String(formatOf(settings.format).isNested ? '' : reading?.columns.toSorted());
  for (const file of files.slice(1)) {
    const reading = await read(file).catch((error) => {
      if (!(error instanceof Refusal)) throw error;
    });
    if (reading && namesOf(reading) === namesOf(readings[0])) readings.push(reading);
    else others.push(file);
  }
  const table = await session.stage(readings.map(({ sql }) => `from ${subquery(sql)}`).join(' union all by name '));
  const names = new Map(readings.flatMap(({ columns }) => columns.map((name) => [name.toLowerCase(), name] as const)));
  const columns = [...names.values()].filter((name) => !name.endsWith('.*'));
  const rows = await session.count(`select count(*) from ${table} where _malformed is null`);
  return { table, columns, rows, settings, others, warnings };
}

/** `tests` has an aggregate condition for each column. */
async function columnsWhere(session: Session, { table, columns }: Sample, tests: readonly string[]): Promise<string[]> {
  if (columns.length === 0) return [];
  const [row] = await session.rows<{ passed: (boolean | null)[] }>(
    `select [${tests.join(', ')}] as passed from ${table}`,
  );
  return columns.filter((_, at) => row?.passed[at]);
}
