import type { SilverNode, StandardNode } from '../../compile/nodes.js';
import { resolveSql } from '../../compile/resolve.js';
import { unlessWrong } from '../../core/session.js';
import { identifier, literal, relation, splitName } from '../../core/sql.js';
import { LEFT_OUT } from '../../feeds/build/quarantine.js';
import { hasEvents, keptColumns } from '../../feeds/compile/change-events.js';
import { erasedColumns, erasedKeys, withInputs } from '../../feeds/compile/personal.js';
import { headerSql, isLineSql } from '../../feeds/compile/silver.js';
import { isParsed, textColumn } from '../../feeds/compile/typing.js';
import { hasLines, isSetAside, recordNumber } from '../../feeds/compile/whole-documents.js';
import { overridesLayers } from '../../feeds/macros.js';
import type { FeedColumn } from '../../project/feed-columns.js';
import type { Feed } from '../../project/feeds.js';
import { type Figures, fillProof, type ProofJob, proofSql } from './job.js';
import { type CountedFile, Rereading } from './reread.js';

interface ProvenFeed {
  readonly feed: Feed;
  readonly figures: Figures;
}

/** Fills `_proof_rows` with each row as it was delivered, loaded and published, and `_proof_items` with what became of it. */
export async function readSource(job: ProofJob, figuresOf: (feed: Feed) => Figures | undefined): Promise<void> {
  const { session, compiled, scope } = job;
  const documents = job.documents.map(({ document }) => {
    const silver = compiled.graph.get(document) as SilverNode;
    const feeds = silver.feeds.flatMap((feed) => {
      const figures = (scope.entity ?? feed.contract.entity_code) === feed.contract.entity_code && figuresOf(feed);
      return figures ? { feed, figures } : [];
    });
    return { silver, feeds };
  });
  const feeds = documents.flatMap((document) => document.feeds.map(({ feed }) => feed.name));
  const has_decisions = (await unlessWrong(session.describe('from ops.decisions'))) !== undefined;
  const values = { feeds, has_decisions, documents: documents.map(({ silver }) => silver.name) };
  await session.run(proofSql(job, 'proof_tables', { values }));
  const isComparable = !overridesLayers(compiled.project);
  for (const { silver, feeds } of documents.filter(({ feeds }) => feeds.length > 0)) {
    await findLastVersions(silver, job);
    for (const feed of feeds) await readFeed(feed, silver, isComparable, job);
  }
  await fillProof(job, 'proof_items', { values: { left_out: LEFT_OUT } });
}

/** Ranks published standard by silver's own SQL, since published silver may be behind it. A delete ranks as any version. */
async function findLastVersions(silver: SilverNode, { session, compiled, renderer }: ProofJob): Promise<void> {
  const undeleted = silver.feeds.map(({ name }) => [
    `standard.${name}`,
    `(select * replace (false as _is_deleted) from ${relation(`standard.${name}`)})`,
  ]);
  const text = headerSql(silver, ['_row_id', '_entity_code', ...silver.key.map(identifier)], renderer);
  const sql = resolveSql({ text }, silver, compiled.graph, Object.fromEntries(undeleted)).text;
  await session.run(`create or replace temp table _proof_last as\n${sql}`);
}

async function readFeed(proven: ProvenFeed, silver: SilverNode, isComparable: boolean, job: ProofJob): Promise<void> {
  const { session, compiled } = job;
  const node = compiled.graph.get(`standard.${proven.feed.name}`) as StandardNode;
  const values = {
    ...valuesOf(proven, silver, isComparable && !node.volatile, job),
    is_reshaped: node.transform?.reshaping ?? false,
  };
  const files = await session.rows<CountedFile>(`
    select delivery_id, status = 'retracted' as is_retracted, coalesce(cardinality(spelling), 0) > 0 as has_formats
    from _proof_files where feed = ${literal(proven.feed.name)} and is_counted order by delivery_rank`);
  const rereading = await Rereading.of(node, files, job);
  const ids = files.map(({ delivery_id }) => delivery_id);
  const into = (table: string) => (typed: string) =>
    `insert into ${table} by name\n${proofSql(job, 'proof_typed', { values, inputs: { typed } })}`;

  await session.run(proofSql(job, 'proof_feed_tables', { values }));
  await rereading.read(ids, into('_proof_typed'));
  const records = `from ${rereading.records(ids)}`;
  if (node.transform) {
    const dropping = await session.rows<{ id: number }>(`
      select distinct _delivery_id as id from (${records}) anti join _proof_typed using (_delivery_id, _source_row)`);
    await rereading.read(
      dropping.map(({ id }) => id),
      into('_proof_unfiltered'),
      true,
    );
  }
  const text = proofSql(job, 'proof_rows', { values, inputs: { records } });
  await session.run(`insert into _proof_rows by name\n${text}`);
}

function valuesOf({ feed, figures }: ProvenFeed, silver: SilverNode, isComparable: boolean, job: ProofJob): object {
  const { entity_code = '', cdc } = feed.contract;
  const name = ({ standardName }: FeedColumn): string => identifier(standardName);
  const [header, lines] = [
    feed.columns.filter(({ listPath }) => !listPath),
    feed.columns.filter(({ listPath }) => listPath),
  ];
  // Silver's value of these may come from another row, or be blanked.
  const unlike = [...keptColumns(feed), ...(erasedKeys(feed, job.decisions).length > 0 ? erasedColumns(feed) : [])];
  const compared = (columns: readonly FeedColumn[]): string[] =>
    columns.filter((column) => isComparable && column.recordType && !unlike.includes(column)).map(name);
  const parsed = withInputs(feed, figures.amounts).filter(isParsed);
  const computed = figures.amounts.filter(({ mapping }) => mapping.expression !== undefined);
  return {
    ...figures,
    feed: feed.name,
    entity_code,
    document: splitName(silver.name)[1],
    standard: relation(`standard.${feed.name}`),
    silver: relation(silver.name),
    silver_lines: hasLines(feed) ? relation(`${silver.name}_line`) : '',
    columns: [...feed.columns.map(name), ...recordNumber(feed)],
    header_columns: [...header.map(name), ...recordNumber(feed)],
    line_columns: lines.map((column) => ({ silver: identifier(column.name), standard: name(column) })),
    key: cdc.mode === 'latest' ? cdc.key.map(identifier) : [],
    sequence: [...cdc.sequence_by, ...recordNumber(feed)].map(identifier),
    details: header.filter((column) => !cdc.key.includes(column.name)).map(name),
    is_line: isLineSql(feed) || 'true',
    has_events: hasEvents(feed),
    is_comparable: isComparable,
    compared_header: compared(header),
    compared_lines: compared(lines),
    parsed: parsed.map((column) => ({ name: name(column), text: textColumn(column) })),
    computed: computed.map(name),
    is_set_aside: isSetAside('_malformed'),
  };
}
