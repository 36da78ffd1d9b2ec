import type { FormattedColumn } from '../../compile/nodes.js';
import { groupBy, sum } from '../../core/collections.js';
import type { Session } from '../../core/session.js';
import { literal, subquery } from '../../core/sql.js';
import type { Render } from '../../formats/reading.js';
import type { ColumnFormats } from '../../store/state/outcomes.js';
import { renderBuiltIn } from '../macros.js';

/** How many of a column's values show one thing about their number or date format, and one of them. */
interface Evidence {
  readonly id: number;
  readonly name: string;
  readonly shows: string;
  readonly count: number;
  readonly example: string;
}

export type Decision = { readonly formats: ColumnFormats } | { readonly refusal: string };

export interface Examined {
  /** `earlier` has the formats that the feed's earlier files showed, which settle what this one does not show. */
  decide(delivery: number, earlier?: readonly string[], only?: readonly FormattedColumn[]): Decision;
  /** Whether any of a column's values would be read otherwise under another format. */
  dependsOnFormat(delivery: number, column: string): boolean;
  /** The formats that a delivery shows, such as `number=,` and `date=dmy`. */
  formatsOf(delivery: number): string[];
}

/** What a format is about: `date` for `date=dmy`. */
export function topicOf(format: string): string {
  return format.slice(0, format.lastIndexOf('='));
}

export interface FormatRequest {
  /** A query with `_delivery_id`, `_malformed` and each column's text. */
  readonly sql: string;
  readonly columns: readonly FormattedColumn[];
  /** Those whose values need a look. By default, all. */
  readonly examined?: readonly FormattedColumn[];
  /** Columns that a program wrote, such as JSON numbers. How people wrote other columns says nothing about them. */
  readonly isMachineWritten: (column: FormattedColumn) => boolean;
}

class Undecidable extends Error {}

/** Looks at every value of every delivery. */
export async function examineFormats(
  session: Session,
  request: FormatRequest,
  render: Render = renderBuiltIn,
): Promise<Examined> {
  const columns = (request.examined ?? request.columns).map(({ name, kind, textColumn }) => ({
    name: literal(name),
    kind,
    text: textColumn,
  }));
  const evidence =
    columns.length > 0
      ? await session.rows<Evidence>(render('feed_standard_format_evidence', { rows: subquery(request.sql), columns }))
      : [];
  const byDelivery = groupBy(evidence, ({ id }) => id);
  return {
    decide(delivery, earlier = [], only = request.columns): Decision {
      try {
        return { formats: decide(request, byDelivery.get(delivery) ?? [], earlier, only) };
      } catch (error) {
        if (error instanceof Undecidable) return { refusal: error.message };
        throw error;
      }
    },
    dependsOnFormat: (delivery, column) =>
      (byDelivery.get(delivery) ?? []).some(({ name, shows }) => name === column && shows !== 'unclear, and plain'),
    formatsOf: (delivery) => formatsIn(request, byDelivery.get(delivery) ?? []),
  };
}

/** Columns of one topic are written alike. A date that a program wrote is ISO, so only numbers are kept apart. */
export function topicFor(
  column: FormattedColumn,
  { isMachineWritten }: Pick<FormatRequest, 'isMachineWritten'>,
): string {
  return column.kind === 'number' && isMachineWritten(column) ? `number ${column.name}` : column.kind;
}

function formatsIn(request: FormatRequest, evidence: readonly Evidence[]): string[] {
  const formats = request.columns.flatMap((column) => {
    const own = evidence.filter(({ name, shows }) => name === column.name && !shows.startsWith('unclear'));
    // A stray value with the other mark is quarantined, and says nothing of the feed.
    const most = Math.max(...own.map(({ count }) => count));
    return own.filter(({ count }) => count === most).map(({ shows }) => `${topicFor(column, request)}=${shows}`);
  });
  return [...new Set(formats)].sort();
}

function decide(
  request: FormatRequest,
  evidence: readonly Evidence[],
  earlier: readonly string[],
  only: readonly FormattedColumn[],
): ColumnFormats {
  const choices = only.map((column) => {
    const topic = topicFor(column, request);
    const isApart = topic !== column.kind;
    const peers = isApart ? [] : request.columns.filter((other) => topicFor(other, request) === topic);
    const inFile = evidence.filter(
      ({ name, shows }) => !shows.startsWith('unclear') && peers.some((peer) => peer.name === name),
    );
    const inFeed = earlier
      .filter((format) => topicOf(format) === topic)
      .map((format) => format.slice(topic.length + 1));
    const own = new Map(evidence.filter(({ name }) => name === column.name).map((found) => [found.shows, found]));
    if (isApart && !column.declared) refuseMixedNumbers(column, own, inFeed);
    const choose = column.kind === 'number' ? decimalMark : dateOrder;
    const hints =
      inFile.length > 0
        ? { shown: [...new Set(inFile.map(({ shows }) => shows))], note: '' }
        : { shown: inFeed, note: inFeed.length > 1 ? ", and the feed's earlier files show both" : '' };
    return [column.name, choose(column, own, hints)];
  });
  return Object.fromEntries(choices);
}

/** What the file's other columns show, or else the feed's earlier files. */
interface Hints {
  readonly shown: readonly string[];
  /** Added to a refusal. */
  readonly note: string;
}

type Shown = ReadonlyMap<string, Evidence>;

/** Among cells typed as text with a decimal comma, a true number such as 1.234 would pass for 1234. */
function refuseMixedNumbers({ sourceColumn }: FormattedColumn, own: Shown, inFeed: readonly string[]): void {
  const [comma, unclear] = [own.get(','), own.get('unclear .')];
  if (!unclear || !(comma || (inFeed.includes(',') && !own.has('.')))) return;
  const has = comma
    ? `both ${comma.example} and ${unclear.example}`
    : `${unclear.example}, and had decimal commas in an earlier file`;
  throw new Undecidable(`"${sourceColumn}" has ${has}. Set csv_options.decimal_separator in source.yaml.`);
}

function decimalMark({ sourceColumn, declared }: FormattedColumn, own: Shown, hints: Hints): string {
  const [point, comma] = [own.get('.'), own.get(',')];
  const unclear = own.get('unclear ,') ?? own.get('unclear .');
  const commonest = (comma?.count ?? 0) > (point?.count ?? 0) ? comma : point;
  const settle = 'Set csv_options.decimal_separator in source.yaml.';
  if (declared) {
    if (!commonest || commonest.shows === declared || commonest.count === own.get(declared)?.count) return declared;
    throw new Undecidable(
      `"${sourceColumn}" has ${commonest.example}, but decimal_separator is "${declared}". Change it, or remove it to have it detected.`,
    );
  }
  // A few values with the other mark are quarantined, unless some could be read either way.
  if (point && comma && (unclear || point.count === comma.count)) {
    throw new Undecidable(`"${sourceColumn}" has both ${point.example} and ${comma.example}. ${settle}`);
  }
  if (commonest) return commonest.shows;
  if (!unclear) return '.';
  const [only, other] = hints.shown;
  if (only && !other) return only;
  if (!only && !own.has('unclear ,')) return '.';
  throw new Undecidable(
    `"${sourceColumn}" could have a decimal mark or a thousands mark (${unclear.example})${hints.note}. ${settle}`,
  );
}

function dateOrder({ sourceColumn, declared }: FormattedColumn, own: Shown, hints: Hints): string {
  const [dayFirst, monthFirst] = [own.get('dmy'), own.get('mdy')];
  const settle = 'Set date_order on that mapping.';
  const dayCount = own.get('unclear day count');
  if (dayCount && dayCount.count * 2 > sum([...own.values()].map(({ count }) => count))) {
    throw new Undecidable(
      `"${sourceColumn}" has a spreadsheet's day numbers (${dayCount.example}), which count from 1900 or 1904. Format the column as dates, and save it again.`,
    );
  }
  if (declared) {
    const against = declared === 'dmy' ? monthFirst : declared === 'mdy' ? dayFirst : undefined;
    if (!against) return declared;
    throw new Undecidable(
      `"${sourceColumn}" has ${against.example}, but its date_order is ${declared}. Change it, or remove it to have it detected.`,
    );
  }
  if (dayFirst && monthFirst) {
    throw new Undecidable(
      `"${sourceColumn}" has both day-first (${dayFirst.example}) and month-first dates (${monthFirst.example}). No date_order fits both; ask for a mended file.`,
    );
  }
  const shown = (dayFirst ?? monthFirst)?.shows;
  if (shown) return shown;
  const yearUnclear = own.get('unclear year');
  if (yearUnclear)
    throw new Undecidable(`"${sourceColumn}" could start or end with the year (${yearUnclear.example}). ${settle}`);
  const unclear = own.get('unclear');
  const [only, other] = hints.shown;
  if (unclear && (!only || other))
    throw new Undecidable(
      `"${sourceColumn}" could be day-first or month-first (${unclear.example})${hints.note}. ${settle}`,
    );
  return only ?? 'dmy';
}
