import { groupBy, type NonEmpty } from '../../core/collections.js';
import { ConfigError, Problems, plural } from '../../core/diagnostics.js';
import { didYouMean } from '../../core/suggest.js';
import { identityColumns, sourcesOf } from '../../feeds/compile/personal.js';
import { bronzeName } from '../../feeds/decided/rows.js';
import { type Cells, type Correction, inForce } from '../../store/decisions/decision.js';
import { tryCorrections } from './correct-trial.js';
import type { Proposer, Reasoned } from './decide.js';
import { type DeliveredRows, deliveredRows, identifyingCells, rowNumber } from './delivered-rows.js';
import { cellsText, firstFew, staleModelWarnings } from './effects.js';
import { type FileRequest, fail, type KnownFile, KnownFiles, subjectOf } from './files.js';
import { type DownloadedReject, mendedCells } from './mended-reject.js';
import { OpenRejects } from './rejects.js';

export interface CorrectRequest extends FileRequest {
  /** Its `source_row`. */
  readonly row: number | string;
  /** Values as the file would have them, by the file's names for its columns. */
  readonly set: Cells;
  /** The row of a download of rejects. What differs from `ops.quarantine` is set too. */
  readonly downloaded?: DownloadedReject;
}

interface Placed {
  readonly request: Reasoned<CorrectRequest>;
  readonly file: KnownFile;
  readonly row: number;
}

export const proposeCorrect: Proposer<CorrectRequest> = async (requests, facts) => {
  const files = await KnownFiles.load(facts);
  const problems = new Problems();
  const named = requests.flatMap((request) => problems.attempt(() => ({ request, own: files.named(request) })) ?? []);
  const rejects = await OpenRejects.load(
    files.session,
    named.flatMap(({ own }) => own),
  );
  const placed = named.flatMap(({ request, own }) => problems.attempt(() => place(request, own, files, rejects)) ?? []);

  const drafts: (Correction & { reason: string })[] = [];
  const [effects, warnings] = [[] as string[], [] as string[]];
  for (const [file, own] of groupBy(placed, (one) => one.file)) {
    const numbers = own.map(({ row }) => row);
    const delivered = await deliveredRows(files.session, facts, file, numbers);
    const earlier = inForce(facts.decisions, 'correct').filter(({ delivery_id }) => delivery_id === file.delivery_id);
    const madeWhole = new Set(earlier.flatMap(({ detail, source_row }) => (detail.is_whole ? source_row : [])));
    const corrections = own.flatMap(
      (one) => problems.attempt(() => correctionOf(one, delivered, files, { rejects, madeWhole })) ?? [],
    );
    if (corrections.length === 0) continue;
    const trial = await tryCorrections({ file, earlier, corrections, delivered }, files, facts);
    if (trial.refusal) problems.add(own[0].request.at, trial.refusal);
    for (const correction of corrections) {
      const { source_row: row } = correction;
      const [problem, held] = [trial.problems?.get(row), rejects.heldBy(file, row).length];
      const passes = ` It passes${held > 0 ? `, and no longer holds back ${plural(held, 'other line')}` : ''}.`;
      effects.push(
        `Row ${row} of ${files.label(file)}${changeText(correction, delivered)}${trial.problems && !problem ? passes : ''}`,
      );
      if (problem) warnings.push(`row ${row} of ${files.label(file)} goes to quarantine with these values: ${problem}`);
      drafts.push(correction);
    }
    warnings.push(...trial.warnings);
  }
  problems.throwIfAny();
  if (drafts.length === 0) throw new ConfigError('no open reject was changed; mend its value, or its record');
  const unchanged = requests.length - drafts.length;
  return {
    drafts,
    effects: [
      ...firstFew(effects, 'row'),
      ...(unchanged > 0
        ? [`${plural(unchanged, 'row was', 'rows were')} passed over, as unchanged or no longer open.`]
        : []),
    ],
    warnings: [
      ...firstFew(warnings, 'warning'),
      ...staleModelWarnings(facts.compiled, [...new Set(drafts.map(({ feed }) => `standard.${feed}`))]),
    ],
  };
};

/** The key is named, since people take a file's line for its row. */
function changeText({ source_row, detail }: Correction, { bronze: { feed }, rows }: DeliveredRows): string {
  const was = rows.get(source_row)?.cells ?? {};
  const sources = sourcesOf(feed, identityColumns(feed));
  const key = Object.entries(was).filter(([column, value]) => sources.has(column.toLowerCase()) && value !== '');
  const changes = Object.entries(detail.set)
    .filter(([column, value]) => value !== (was[column] ?? ''))
    .map(([column, value]) => `${column} ${JSON.stringify(value)} in place of ${JSON.stringify(was[column] ?? '')}`);
  const which = key.length > 0 ? ` (${cellsText(Object.fromEntries(key))})` : '';
  return `${which} is read ${changes.length > 0 ? `with ${changes.join(', ')}` : 'with its delivered values'}.`;
}

/** A file that grew brings its earlier rows again, and those count in the delivery that first had them. */
function place(
  request: Reasoned<CorrectRequest>,
  named: NonEmpty<KnownFile>,
  files: KnownFiles,
  rejects: OpenRejects,
): Placed {
  const row = rowNumber(request);
  const file = named.find(({ rows_repeated, status }) => status !== 'retracted' && row > (rows_repeated ?? 0));
  const name = files.label(file ?? named[0]);
  if (!file && named[0].status === 'retracted') fail(request, `${name} is retracted, so none of its rows is read`);
  if (!file) fail(request, `row ${row} of ${name} only repeats an earlier file's; correct it there`);
  const other = rejects.at(file, row) ? undefined : named.find((one) => rejects.at(one, row));
  if (other)
    fail(
      request,
      `row ${row} of ${files.label(other)} is in quarantine, and ${name} came later. Name the one that you mean by its delivery id`,
    );
  if (file.rows_read !== null) return { request, file, row };
  return fail(
    request,
    file.message
      ? `${name} has no rows to correct, since it could not be read: ${file.message}`
      : `${name} has not been read yet; first run: bluebill run models`,
  );
}

function correctionOf(
  { request, file, row }: Placed,
  delivered: DeliveredRows,
  files: KnownFiles,
  { rejects, madeWhole }: { rejects: OpenRejects; madeWhole: ReadonlySet<number> },
): (Correction & { reason: string }) | undefined {
  const name = files.label(file);
  const count = (file.rows_read ?? 0) + (file.rows_repeated ?? 0);
  const found = delivered.rows.get(row) ?? fail(request, `${name} has no row ${row}; it has ${plural(count, 'row')}`);
  const reject = rejects.at(file, row);
  if (request.downloaded && !reject) return undefined;
  const mended = request.downloaded && reject ? mendedCells(request, request.downloaded, reject) : {};
  const set = new Map<string, string>();
  for (const [written, value] of [...Object.entries(mended), ...Object.entries(request.set)]) {
    if (typeof value !== 'string') fail(request, `give the value of "${written}" as text`);
    set.set(columnNamed(request, written, delivered), value);
  }
  if (set.size === 0)
    return request.downloaded ? undefined : fail(request, 'say what to change with --set COLUMN=VALUE');

  if (found.op === null) fail(request, `row ${row} of ${name} is no change event, so it can only be dismissed`);
  const isWhole = found.malformed !== null;
  const mapped = delivered.bronze.feed.transform ? delivered.bronze.knownColumns : delivered.bronze.requiredColumns;
  const lacking = delivered.columns.filter(
    (column) =>
      !set.has(column) && (mapped.includes(column) || (isRead(delivered, column) && found.cells[column] !== '')),
  );
  if (isWhole && lacking.length > 0 && !madeWhole.has(row))
    fail(
      request,
      `row ${row} of ${name} ${found.malformed}, so its values cannot be trusted. Set all of them, also ${lacking.join(', ')}`,
    );
  const blanks = isWhole && lacking.length === 0 ? delivered.columns.map((column) => [column, '']) : [];
  return {
    kind: 'correct',
    ...subjectOf(file),
    source_row: row,
    delivered: identifyingCells(files.nodeOf(file), found, [...set.keys()]),
    detail: { set: Object.fromEntries([...blanks, ...set]), is_whole: blanks.length > 0 || undefined },
    reason: request.reason,
  };
}

function isRead({ bronze: { feed } }: DeliveredRows, column: string): boolean {
  return feed.columns.some(({ mapping }) => mapping.source_column?.trim().toLowerCase() === column.toLowerCase());
}

function columnNamed(request: FileRequest, written: string, { bronze, columns }: DeliveredRows): string {
  const name = bronzeName({ node: bronze, columns }, written);
  if (name !== undefined && (columns.includes(name) || !name.startsWith('_'))) return name;
  const target = bronze.feed.columns.find(({ standardName }) => standardName === written.toLowerCase());
  const source = target?.mapping.source_column?.trim();
  const hint = source && columns.includes(source) ? `; in the file it is "${source}"` : didYouMean(written, columns);
  return fail(request, `the file has no column "${written}"${hint || `; it has ${columns.join(', ')}`}`);
}
