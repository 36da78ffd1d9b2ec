import { wordsIn } from '../../compile/sql-text.js';
import type { Problems } from '../../core/diagnostics.js';
import { literals } from '../../core/sql.js';
import { isNumber } from '../../project/column-type.js';
import type { FeedColumn } from '../../project/feed-columns.js';
import type { Feed } from '../../project/feeds.js';
import { type Decision, inForce } from '../../store/decisions/decision.js';

/** The columns that tell a feed's records apart, in silver and where they are pushed. */
export function identityColumns({ columns, contract }: Feed): FeedColumn[] {
  return columns.filter(({ standardName }) => [...contract.cdc.key, 'external_id'].includes(standardName));
}

/** The columns that some SQL of the contract names. */
export function columnsIn({ columns }: Feed, sql = ''): FeedColumn[] {
  const words = new Set(wordsIn(sql.toLowerCase()));
  return columns.filter(({ standardName }) => words.has(standardName));
}

/** These columns, and all that they are computed from. */
export function withInputs(feed: Feed, columns: readonly FeedColumn[]): FeedColumn[] {
  const reached = new Set(columns);
  for (const { mapping } of reached) for (const other of columnsIn(feed, mapping.expression)) reached.add(other);
  return [...reached];
}

/** The source columns that these are read or computed from, in lower case. */
export function sourcesOf(feed: Feed, columns: readonly FeedColumn[]): Set<string> {
  return new Set(withInputs(feed, columns).flatMap(({ mapping }) => mapping.source_column?.trim().toLowerCase() ?? []));
}

export function personalColumns({ columns }: Feed): FeedColumn[] {
  return columns.filter(({ mapping }) => mapping.personal);
}

/** What an erasure must leave as it is: which records there are, which version stands, and every amount. */
export function lastingColumns(feed: Feed): FeedColumn[] {
  const { sequence_by, deleted_when } = feed.contract.cdc;
  const others = feed.columns.filter(
    ({ standardName, mapping }) =>
      sequence_by.includes(standardName) || (isNumber(mapping.target_type) && !mapping.personal),
  );
  return [...new Set([...identityColumns(feed), ...columnsIn(feed, deleted_when), ...others])];
}

/** The source columns that an erasure blanks, in lower case. */
export function personalSources(feed: Feed): Set<string> {
  const lasting = sourcesOf(feed, lastingColumns(feed));
  return new Set([...sourcesOf(feed, personalColumns(feed))].filter((name) => !lasting.has(name)));
}

/** The columns whose values an erasure changes: the personal ones, and whatever else is made from their sources. */
export function erasedColumns(feed: Feed): FeedColumn[] {
  const sources = personalSources(feed);
  return sources.size > 0
    ? feed.columns.filter((one) => [...sourcesOf(feed, [one])].some((name) => sources.has(name)))
    : [];
}

export function checkPersonal(feed: Feed, problems: Problems): void {
  const personal = personalColumns(feed);
  if (personal.length === 0) return;
  const erased = erasedColumns(feed);
  const filled = (feed.source.document.csv_options.fill_down ?? []).map((name) => name.trim().toLowerCase());
  const isFilledDown = (column: FeedColumn): boolean =>
    [...sourcesOf(feed, [column])].some((name) => filled.includes(name));
  for (const column of personal) {
    const [source] = sourcesOf(feed, [column]);
    const needs = lastingColumns(feed).find((other) => source !== undefined && sourcesOf(feed, [other]).has(source));
    if (feed.contract.cdc.key.length === 0)
      problems.add(column.at, 'erase finds a person by cdc.key; set that, or remove personal');
    else if (isFilledDown(column) && !identityColumns(feed).every(isFilledDown))
      problems.add(
        column.at,
        `"${column.name}" cannot be personal, since fill_down passes it on to records with other keys`,
      );
    else if (!erased.includes(column))
      problems.add(
        column.at,
        needs
          ? `"${column.name}" cannot be personal, since erase keeps keys, versions and amounts, and "${needs.name}" is read from the same column`
          : `"${column.name}" is the same in every row, so it cannot be personal`,
      );
  }
}

/** The keys of this feed's records that have been erased, each in the order of `cdc.key`. */
export function erasedKeys({ document, contract }: Feed, decisions: readonly Decision[]): string[][] {
  const { key } = contract.cdc;
  return inForce(decisions, 'erase').flatMap(({ detail }) => {
    const isOwn = detail.document === document && (detail.entity ?? contract.entity_code) === contract.entity_code;
    // A key's columns may have been renamed since.
    const values = key.every((name) => name in detail.key)
      ? key.map((name) => detail.key[name] ?? '')
      : Object.values(detail.key);
    return isOwn && values.length === key.length ? [values] : [];
  });
}

/** A condition on the expressions of a key. */
export function isErasedSql(key: readonly string[], erased: readonly (readonly string[])[]): string {
  const text = key.map((column) => `cast(${column} as varchar)`).join(" || '|' || ");
  return `coalesce(${text} in (${literals(erased.map((parts) => parts.join('|')))}), false)`;
}
