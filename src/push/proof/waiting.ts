import { groupBy } from '../../core/collections.js';
import { plural } from '../../core/diagnostics.js';
import { redact } from '../../core/secrets.js';
import { connectionOf } from '../../feeds/ingest/ingest.js';
import { openWithoutRetries, type Source, sourceTypeOf } from '../../feeds/ingest/source.js';
import { findWaiting, type Waiting } from '../../feeds/ingest/waiting.js';
import type { Feed } from '../../project/feeds.js';
import type { FeedMemory, KnownFile } from '../../store/state/deliveries.js';
import { type Findings, type ProofJob, proofSql } from './job.js';

/** What waits at a source has been sent, so the books cannot agree without it. */
export async function waitingAtSources(job: ProofJob, feeds: readonly Feed[]): Promise<Findings> {
  const { target, dir } = job.compiled.project;
  const enabled = feeds.filter((feed) => feed.enabled);
  const found: Findings[] = [];
  for (const [name, own] of groupBy(enabled, connectionOf)) {
    const declared = target.connections.get(name);
    const source = sourceTypeOf(declared);
    if (declared && source?.listsFiles) {
      // Whoever proves the books may lack the source's credentials, which fails its feeds and not the proof.
      const open = async (): Promise<Source> => openWithoutRetries({ source, settings: declared.resolve() }, dir);
      const memories = new Map<Feed, FeedMemory | undefined>();
      for (const feed of own) memories.set(feed, await publishedMemory(feed, job));
      found.push(...(await findWaiting(open, memories, dir, job.signal)).map(ofFiles));
    } else for (const feed of own) found.push(await ofExtraction(feed, job));
  }
  // The feeds of a connection that is down all give the same sentence.
  return { open: [...new Set(found.flatMap(({ open }) => open))], notes: found.flatMap(({ notes }) => notes) };
}

/** A run may hold the state database, so this comes from the warehouse. */
async function publishedMemory({ name }: Feed, job: ProofJob): Promise<FeedMemory | undefined> {
  const sql = proofSql(job, 'proof_known_files', { values: { feed: name } });
  const files = await job.session.rows<KnownFile & { file: string }>(sql);
  return files.length > 0 ? { files: new Map(files.map(({ file, ...known }) => [file, known])) } : undefined;
}

function ofFiles({ feed, files, failures, vanished }: Waiting): Findings {
  const open: string[] = [];
  if (files.length > 0) {
    const count = plural(files.length, 'new or changed file waits', 'new or changed files wait');
    open.push(`${count} at the source of ${feed.name}, such as ${files[0]}; run: bluebill run all`);
  }
  const cause = failures[0] ?? vanished;
  if (cause) open.push(`Not checked: whether files wait at "${connectionOf(feed)}", since ${redact(cause)}`);
  return { open, notes: [] };
}

/** An API, a database or a stream can be asked only by extracting from it, which is left to a run. */
async function ofExtraction({ name }: Feed, job: ProofJob): Promise<Findings> {
  const [{ landed_at, has_failed, is_behind } = {}] = await job.session.rows<{
    landed_at?: string | null;
    has_failed?: boolean;
    is_behind?: boolean;
  }>(proofSql(job, 'proof_extraction', { values: { feed: name } }));
  const trouble = has_failed ? 'could not read its source last time' : is_behind && 'is behind its stream';
  const last = landed_at ? `last delivered at ${landed_at} UTC` : 'has delivered nothing';
  return {
    open: trouble ? [`${name} ${trouble}; run: bluebill run all`] : [],
    notes: [`${name} ${last}. Its source lists no files, so later changes there are not covered.`],
  };
}
