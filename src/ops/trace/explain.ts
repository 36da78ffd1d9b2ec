import { plural } from '../../core/diagnostics.js';
import { literal } from '../../core/sql.js';
import { UNSENT } from '../../feeds/compile/change-events.js';
import { rowPlace } from '../../formats/row-place.js';
import type { Contract } from '../../project/contract-schema.js';
import type { VersionRow } from './evidence.js';
import type { Term } from './order.js';
import type { TracedDecision, TracedRecord, TracedReject, TracedVersion } from './schema.js';

type Cdc = Contract['cdc'];
type VersionState = Pick<TracedVersion, 'state' | 'reason'>;

const NOT_PUBLISHED = 'silver has not been published since it loaded; a failing test may be holding it back';

export function ruleOf({ mode, sequence_by }: Cdc, terms: readonly Term[]): string {
  if (mode === 'append') return 'Every row counts, unless a rewritten file replaces its own.';
  if (mode === 'latest_file') return 'For each file date, the rows of its latest good delivery count.';
  const steps = [
    ...(terms.some(({ kind }) => kind === 'event') ? ['a change event'] : []),
    ...(terms.some(({ kind }) => kind === 'log') ? ["the later position in the database's log"] : []),
    ...sequence_by.map((name) => `the highest ${name}`),
    'the later delivery',
    'the later row',
  ];
  return `Of the versions of a key, ${steps[0]} wins, then ${steps.slice(1).join(', then ')}.`;
}

/** The first term on which two versions differ is the one that decided between them. */
function comparison(own: VersionRow, other: VersionRow, terms: readonly Term[], won: boolean): string {
  const at = terms.findIndex((_term, index) => own.terms[index] !== other.terms[index]);
  const { kind = 'row', name = '' } = terms[at] ?? {};
  const [mine, theirs] = [own, other].map((row) => row.terms[at] ?? 'empty');
  const [later, higher] = won ? ['later', 'higher'] : ['earlier', 'lower'];
  if (kind === 'event')
    return won
      ? 'it is a change event, which outranks a backfill'
      : 'it is a backfill, which any change event outranks';
  if (kind === 'log')
    return `it is ${later} in the database's log (position ${position(mine)} against ${position(theirs)})`;
  if (kind === 'sequence') return `its ${name} is ${higher} (${mine} against ${theirs})`;
  const tied = terms.filter(
    (term, index) => ['log', 'sequence'].includes(term.kind) && index < at && own.terms[index] !== null,
  );
  const tie =
    tied.length > 0
      ? `${tied.map((term) => (term.kind === 'log' ? 'the log position' : term.name)).join(' and ')} ${tied.length > 1 ? 'are' : 'is'} equal, and `
      : '';
  return own.delivery_id === other.delivery_id
    ? `${tie}it comes ${later} in the same file (row ${own.source_row} against ${other.source_row})`
    : `${tie}${deliveryOrder(own, other, won)} (${own.file} against ${other.file})`;
}

function deliveryOrder(own: VersionRow, other: VersionRow, won: boolean): string {
  if (own.delivery_id > other.delivery_id === won) return `it came in ${won ? 'a later' : 'an earlier'} delivery`;
  return won ? 'its file is newer than one that arrived late' : 'its file is older, though it arrived later';
}

/** A position is stored so that it sorts as text: padded with zeros, after an epoch that is nearly always 0. */
function position(stored = ''): string {
  return stored
    .replace(/^0+-/, '')
    .replace(/\b0+(?=\d)/g, '')
    .replace(/^(\d+)-\1$/, '$1');
}

function deletion({ values, truncated_by }: VersionRow, { deleted_when }: Cdc): string {
  if (values._op === 'd') return 'it is a delete event';
  return truncated_by
    ? `the table was truncated after it, by ${truncated_by}`
    : `it meets deleted_when (${deleted_when})`;
}

function unsent({ values }: VersionRow): string {
  const names = Object.keys(values).filter((name) => literal(values[name]) === UNSENT);
  return names.length > 0 ? `; it did not send ${names.join(' or ')}, so the last value that was sent stands` : '';
}

interface VersionContext {
  /** The row that speaks for each version, in silver's order. */
  readonly versions: readonly VersionRow[];
  readonly terms: readonly Term[];
  readonly published: ReadonlySet<string>;
  /** The contract of a version's own feed. */
  cdcOf(version: VersionRow): Cdc;
}

export function stateOf(version: VersionRow, { versions, terms, published, cdcOf }: VersionContext): VersionState {
  const cdc = cdcOf(version);
  const isPublished = published.has(version.row_id);
  const stillShown = isPublished ? '; silver still shows it, until it is published again' : '';
  if (cdc.mode !== 'latest') {
    const place =
      cdc.mode === 'append'
        ? 'a rewritten file of the same name'
        : `a later file for ${version.file_date ?? 'the same date'}`;
    if (version.replaced_by !== null)
      return { state: 'superseded', reason: `its file was replaced by ${version.replaced_by}, ${place}${stillShown}` };
    if (version.is_deleted) return { state: 'deleted', reason: deletion(version, cdc) };
    if (!isPublished) return { state: 'unpublished', reason: NOT_PUBLISHED };
    const reason =
      cdc.mode === 'append'
        ? 'every row is kept'
        : `its file is the latest good one for ${version.file_date ?? 'its date'}`;
    return { state: 'current', reason };
  }

  const [winner = version, runnerUp] = versions;
  if (version !== winner) {
    const lost = `${version.is_deleted ? 'it was a delete, but ' : ''}${comparison(version, winner, terms, false)}`;
    return { state: 'superseded', reason: lost + stillShown };
  }
  const won = runnerUp ? comparison(winner, runnerUp, terms, true) : 'it is the only version';
  const isGone = version.is_deleted || version.truncated_by !== null;
  const isShown = versions.some(({ row_id }) => published.has(row_id));
  if (isGone && !isShown) return { state: 'deleted', reason: `${won}, and ${deletion(version, cdc)}` };
  if (isPublished && !isGone) return { state: 'current', reason: won + unsent(version) };
  return {
    state: 'unpublished',
    reason: `${won}${isGone ? `, and ${deletion(version, cdc)}` : ''}; but ${NOT_PUBLISHED}`,
  };
}

export function rejectCause({
  column_name,
  value,
  reason,
}: Pick<TracedReject, 'column_name' | 'value' | 'reason'>): string {
  return [column_name, value === null ? null : `"${value}"`, reason].filter(Boolean).join(' ');
}

export function outcomeOf(
  versions: readonly TracedVersion[],
  rejects: readonly TracedReject[],
  decisions: readonly TracedDecision[],
): Pick<TracedRecord, 'state' | 'summary'> {
  const open = rejects.filter(({ resolved_by, dismissed_by }) => resolved_by === null && dismissed_by === null);
  // A bad line takes its neighbours with it, and is the one to name.
  const cause = (open.length > 0 ? open : rejects).toSorted(
    (a, b) => Number(!a.column_name) - Number(!b.column_name),
  )[0];
  const quarantined = cause && `${rowPlace(cause)} of ${cause.file} was quarantined: ${rejectCause(cause)}`;
  const current = versions.filter(({ state }) => state === 'current');
  const deciding = current[0] ?? versions.find(({ state }) => state !== 'superseded') ?? versions[0];
  if (!deciding && !cause) {
    const last = decisions.findLast(
      ({ kind, undone_by }) => ['retract', 'correct', 'undo'].includes(kind) && !undone_by,
    );
    return {
      state: 'withdrawn',
      summary: `It is not in silver, because ${last?.decided_by ?? 'someone'} ${last?.summary ?? 'withdrew it'}.`,
    };
  }
  if (!deciding) return { state: 'quarantined', summary: `It never loaded, because ${quarantined}.` };

  const place = `row ${deciding.rows[0]?.source_row} of ${deciding.file}`;
  const summaries = {
    current:
      current.length > 1
        ? `Silver holds it ${plural(current.length, 'time')}, most recently from ${place}.`
        : `Silver holds the version from ${place}: ${deciding.reason}.`,
    deleted: `It is not in silver. Its last version is ${place}: ${deciding.reason}.`,
    superseded: `It is no longer in silver. It last came in ${place}, but ${deciding.reason}.`,
    unpublished: `Its newest version came in ${place}: ${deciding.reason}.`,
  };
  return {
    state: deciding.state,
    summary: summaries[deciding.state] + (open.length > 0 ? ` Also, ${quarantined}.` : ''),
  };
}
