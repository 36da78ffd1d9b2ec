import type { CompileContext } from '../../compile/context.js';
import type { ModelNode, SilverNode } from '../../compile/nodes.js';
import { slot } from '../../compile/slots.js';
import type { Renderer } from '../../compile/template/renderer.js';
import { checksum } from '../../core/checksum.js';
import { identifier, literals } from '../../core/sql.js';
import { EVENT_COLUMNS, RECORD_NUMBER } from '../../formats/expected-columns.js';
import type { FeedColumn } from '../../project/feed-columns.js';
import type { Feed } from '../../project/feeds.js';
import { MATCH_COLUMNS } from '../../project/matching-schema.js';
import { sqlBody } from './bronze.js';
import { hasEvents, keptColumns, UNSENT } from './change-events.js';
import type { Document } from './documents.js';
import { commentText, generatedIdentity } from './generated.js';
import { planDocumentMatch } from './matching.js';
import { compileReview } from './matching-review.js';
import { personalColumns } from './personal.js';
import { hasDownloadDate, STANDARD_COLUMN_NAMES } from './standard.js';
import { hasLines, hasNestedLines, recordNumber } from './whole-documents.js';

const LINE_ORIGIN = ['_region', '_feed', '_source_file', '_source_row', '_delivery_id', '_row_id', '_processing_date'];

export function compileSilver(document: Document, context: CompileContext): (SilverNode | ModelNode)[] {
  const { feeds, key, matching } = document;
  const match = matching && planDocumentMatch(matching, { rows: 'current_rows', self: document.name }, context);
  const isLatest = feeds[0].contract.cdc.mode === 'latest';
  const header = namesOf(feeds, headerColumns);
  const lines = namesOf(feeds, lineColumns);
  const dated = feeds.some(hasDownloadDate) && !header.includes('download_date') ? ['download_date'] : [];
  const numbered = feeds.some(hasNestedLines) ? [RECORD_NUMBER] : [];
  const events = feeds.some(hasEvents) ? EVENT_COLUMNS.map(({ name }) => name) : [];
  const details = header.filter((name) => !key.includes(name));
  const shared = {
    contracts: [...new Set(feeds.map((feed) => commentText(feed.inContract().file)))],
    key: ['_entity_code', ...key].map(identifier),
    sequence: [...logOrder(feeds), ...sequenceColumns(feeds).map(({ term }) => term(''))],
    has_events: events.length > 0,
    has_lines: document.hasLines,
    has_record_number: numbered.length > 0,
  };
  const headerValues = {
    ...shared,
    // Some senders fill the header columns on a document's first line only.
    filled: document.hasLines ? details.map((name) => `(${identifier(name)} is not null)::integer`) : [],
    columns: [...header, ...dated, ...events, ...STANDARD_COLUMN_NAMES].map(identifier),
    kept: namesOf(feeds, keptColumns).map(identifier),
    unsent: UNSENT,
    feeds: feeds.map((feed) => ({
      table: slot(`standard.${feed.name}`),
      selected: [
        ...headerColumns(feed).map(aliased),
        ...(hasDownloadDate(feed) ? dated : []),
        ...recordNumber(feed),
        ...(hasEvents(feed) ? [...events, '_is_partial'] : []),
      ],
      line_values: lineColumns(feed).map(({ standardName }) => identifier(standardName)),
    })),
    files: slot('ops.files'),
    ...rankingOf(feeds),
  };

  function table(part: SilverNode['part'], name: string, macro: string, values: object): SilverNode {
    const { text } = context.renderer.macro(macro, values);
    const standard = feeds.map((feed) => `standard.${feed.name}`);
    const columns = part === 'line' ? lineColumns : headerColumns;
    const lookups = part === 'header' ? match : undefined;
    return {
      kind: 'silver',
      ...generatedIdentity(name, feeds[0]),
      description: undefined,
      part,
      document: document.name,
      feeds,
      key: isLatest ? key : ['_delivery_id'],
      sql: { text },
      matching: matching && lookups && { settings: matching.settings, reference: lookups.reference },
      template: values,
      dependsOn: part === 'line' ? [...standard, document.name] : [...standard, ...(lookups?.dependsOn ?? [])],
      volatile: lookups?.volatile,
      checksum: checksum(
        sqlBody(text),
        feeds.map((feed) => columns(feed).map(({ mapping }) => mapping.target_type.name)),
      ),
    };
  }

  const matched = matching ? [...Object.keys(matching.settings.output), ...MATCH_COLUMNS] : [];
  const nodes = [
    table('header', document.name, headerMacro(feeds), {
      ...headerValues,
      matching: match?.plan ?? false,
      columns: [...header, ...dated, ...matched, ...numbered, ...events, ...STANDARD_COLUMN_NAMES].map(identifier),
    }),
  ];
  if (document.hasLines) {
    const sequence = sequenceColumns(feeds);
    nodes.push(
      table('line', `${document.name}_line`, 'silver_lines', {
        ...shared,
        header: slot(document.name),
        same_version: [
          ...['_delivery_id', ...key].map(identifier).map((name) => `line.${name} = header.${name}`),
          ...sequence.map(({ term }, index) => `line._sequence_${index + 1} is not distinct from ${term('header.')}`),
          ...numbered.map((name) => `line.${name} is not distinct from header.${name}`),
        ],
        key_columns: key.map(identifier),
        columns: lines.map(identifier),
        added: LINE_ORIGIN,
        feeds: feeds.filter(hasLines).map((feed) => ({
          table: slot(`standard.${feed.name}`),
          selected: [
            ...key.map(identifier),
            ...lineColumns(feed).map(aliased),
            ...recordNumber(feed),
            ...sequence.map(
              ({ name, users }, index) =>
                `${users.includes(feed) ? identifier(name) : 'null'} as _sequence_${index + 1}`,
            ),
          ],
          is_line: isLineSql(feed),
        })),
      }),
    );
  }
  if (document.hasHistory) {
    const [validFrom = ''] = shared.sequence;
    const values = {
      ...headerValues,
      valid_from: validFrom,
      compared: header.map(identifier),
      erased_versions: feeds.some((feed) => personalColumns(feed).length > 0) && slot('ops.erased_versions'),
      // A project's own copy of that macro may be older than ranks.
      has_ranks:
        events.length === 0 || context.project.macros.get('silver_events_history')?.text.includes('silver_ranked'),
    };
    nodes.push(table('history', `${document.name}_history`, 'silver_history', values));
  }
  return matching ? [...nodes, compileReview(document.name, matching, context)] : nodes;
}

function headerMacro(feeds: readonly Feed[]): string {
  if (feeds.some(hasEvents)) return 'silver_events';
  return feeds[0]?.contract.cdc.mode === 'latest' ? 'silver_latest' : 'silver_deliveries';
}

/** A header's own query, for only these columns and without its matching. */
export function headerSql({ feeds, template }: SilverNode, columns: readonly string[], renderer: Renderer): string {
  return renderer.macro(headerMacro(feeds), { ...template, matching: false, columns }).text;
}

/** Where deliveries can only rank as they arrive, silver is spared the look at their ranks. */
function rankingOf(feeds: readonly Feed[]): Record<string, boolean> {
  const mayBeLate = feeds.some((feed) => feed.source.document.order === 'time' && !feed.isStream);
  const sharesEntity = new Set(feeds.map(({ contract }) => contract.entity_code)).size < feeds.length;
  const isDated = feeds.some(({ source }) => source.document.file_date);
  return { is_ranked: false, may_be_late: mayBeLate, across_feeds: sharesEntity && (mayBeLate || isDated) };
}

function headerColumns(feed: Feed): FeedColumn[] {
  return feed.columns.filter(({ listPath }) => !listPath);
}

function lineColumns(feed: Feed): FeedColumn[] {
  return feed.columns.filter(({ listPath }) => listPath);
}

function namesOf(feeds: readonly Feed[], columns: (feed: Feed) => FeedColumn[]): string[] {
  return [...new Set(feeds.flatMap(columns).map(({ name }) => name))];
}

function aliased({ name, standardName }: FeedColumn): string {
  return name === standardName ? identifier(name) : `${identifier(standardName)} as ${identifier(name)}`;
}

/** A row whose delivered line columns are all empty is a document without lines, such as a payment on account. */
export function isLineSql(feed: Feed): string {
  const delivered = lineColumns(feed).filter(({ mapping }) => mapping.source_column !== undefined);
  return delivered.map(({ standardName }) => `${identifier(standardName)} is not null`).join(' or ');
}

/** Beside change events, the rows of other feeds are a backfill, which any event outranks. */
function logOrder(feeds: readonly Feed[]): string[] {
  if (!feeds.some(hasEvents)) return [];
  return feeds.every(hasEvents) ? ['_log_position'] : ['(_op is not null)', '_log_position'];
}

interface SequenceColumn {
  readonly name: string;
  readonly users: readonly Feed[];
  /** Its value, for the entities that order their versions by it. */
  term(prefix: string): string;
}

function sequenceColumns(feeds: readonly Feed[]): SequenceColumn[] {
  const orders = new Map(feeds.map(({ contract: { cdc } }) => [cdc.sequence_by.join(), cdc.sequence_by]));
  return [...orders].flatMap(([order, names]) => {
    const users = feeds.filter(({ contract }) => contract.cdc.sequence_by.join() === order);
    const entities = literals([...new Set(users.map(({ contract }) => contract.entity_code ?? ''))]);
    return names.map((name) => ({
      name,
      users,
      term: (prefix: string): string => {
        const column = prefix + identifier(name);
        return orders.size === 1
          ? column
          : `case when coalesce(${prefix}_entity_code, '') in (${entities}) then ${column} end`;
      },
    }));
  });
}
