import type { SilverNode, StandardNode } from '../../compile/nodes.js';
import { resolveSql } from '../../compile/resolve.js';
import { identifier, literal, relation } from '../../core/sql.js';
import { LEFT_OUT } from '../../feeds/build/quarantine.js';
import { headerSql } from '../../feeds/compile/silver.js';
import { overridesLayers } from '../../feeds/macros.js';
import type { Feed } from '../../project/feeds.js';
import { feedValues, type ProvenFeed } from './feed-values.js';
import { type Figures, fillProof, type ProofJob, proofSql } from './job.js';
import { type CountedFile, Rereading } from './reread.js';

/**
 * Fills `_proof_rows` with each row as it was delivered, loaded and published, and `_proof_items` with what became of it.
 * Gives the feeds that it read.
 */
export async function readSource(job: ProofJob, figuresOf: (feed: Feed) => Figures | undefined): Promise<Feed[]> {
  const { session, compiled, scope } = job;
  const documents = job.documents.map(({ document }) => {
    const silver = compiled.graph.get(document) as SilverNode;
    const feeds = silver.feeds.flatMap((feed) => {
      const figures = (scope.entity ?? feed.contract.entity_code) === feed.contract.entity_code && figuresOf(feed);
      return figures ? { feed, figures } : [];
    });
    return { silver, feeds };
  });
  const feeds = documents.flatMap((document) => document.feeds.map(({ feed }) => feed));
  const values = { feeds: feeds.map(({ name }) => name), documents: documents.map(({ silver }) => silver.name) };
  await session.run(proofSql(job, 'proof_tables', { values }));
  // A transform may read a file of the project.
  await session.run(`set file_search_path = ${literal(compiled.project.dir)}`);
  const isComparable = !overridesLayers(compiled.project);
  for (const { silver, feeds } of documents.filter(({ feeds }) => feeds.length > 0)) {
    await findLastVersions(silver, job);
    for (const feed of feeds) await readFeed(feed, silver, isComparable, job);
  }
  await fillProof(job, 'proof_items', { values: { left_out: LEFT_OUT } });
  return feeds;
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
    ...feedValues(proven, silver, isComparable && !node.volatile, job),
    is_reshaped: node.transform?.reshaping ?? false,
  };
  const files = await session.rows<CountedFile>(`
    select delivery_id, status = 'retracted' as is_retracted, coalesce(cardinality(spelling), 0) > 0 as has_formats
    from _proof_files where feed = ${literal(proven.feed.name)} and is_counted and rows_read + coalesce(rows_repeated, 0) > 0
    order by delivery_rank`);
  const rereading = await Rereading.of(node, files, job);
  const ids = files.map(({ delivery_id }) => delivery_id);
  const into = (table: string) => (typed: string) =>
    `insert into ${table} by name\n${proofSql(job, 'proof_typed', { values, inputs: { typed } })}`;

  await session.run(proofSql(job, 'proof_feed_tables', { values }));
  await rereading.read(files, into('_proof_typed'));
  const records = `from ${rereading.records(ids)}`;
  if (node.transform) {
    // The rows that it keeps, of one delivery at least, show whether it changes amounts.
    const rows = await session.rows<{ id: number }>(`
      with dropping as (select distinct _delivery_id as id from (${records}) anti join _proof_typed using (_delivery_id, _source_row))
      from dropping union select max(_delivery_id) from _proof_typed where exists (from dropping)`);
    const dropping = new Set(rows.map(({ id }) => id));
    await rereading.read(
      files.filter(({ delivery_id }) => dropping.has(delivery_id)),
      into('_proof_unfiltered'),
      true,
    );
  }
  const text = proofSql(job, 'proof_rows', { values, inputs: { records } });
  await session.run(`insert into _proof_rows by name\n${text}`);
}
