import type { CompiledProject } from '../../compile/compiled.js';
import type { SilverNode } from '../../compile/nodes.js';
import { ConfigError, plural } from '../../core/diagnostics.js';
import { type Session, SqlError } from '../../core/session.js';
import { literal, literals, splitName } from '../../core/sql.js';
import { didYouMean } from '../../core/suggest.js';
import { readDecisions } from '../../store/decisions/log.js';
import { lastTakenIn } from '../../store/state/decisions.js';
import { fileStatuses } from '../../store/state/outcomes.js';
import { type Search, traceDocument } from './document.js';
import { distinctColumns, lookupIn, type TraceQuery } from './lookup.js';
import type { Trace } from './schema.js';

const FILES_NAMED = 3;

export function documentsOf({ graph }: CompiledProject): SilverNode[] {
  return graph.nodes.filter((node): node is SilverNode => node.kind === 'silver' && node.part === 'header');
}

export async function publishedTables(session: Session): Promise<Set<string>> {
  return new Set((await session.rows<{ name: string }>('from ops.catalogue')).map(({ name }) => name));
}

/** Everything that the published warehouse knows about an id, in each document that has it. */
export async function trace(session: Session, compiled: CompiledProject, given: TraceQuery): Promise<Trace> {
  const query = { ...given, id: given.id.map((part) => part.trim()) };
  if (query.id.length === 0 || query.id.includes('')) throw new ConfigError('give an id to trace');
  const documents = chosenDocuments(compiled, query);
  const log = { decisions: readDecisions(compiled.project.target.dataDir), takenIn: await lastTakenIn(session) };
  const search = { session, compiled, id: query.id, tables: await publishedTables(session), log };
  const found = await traceAll(documents, query, search);
  if (found.records.length > 0) return found;

  const pushed = query.id.length === 1 && !query.column ? await pushedAs(session, query.id[0] ?? '') : undefined;
  const home = documents.filter(({ name }) => name === pushed?.document);
  if (!pushed || home.length === 0)
    return { ...found, notes: [...found.notes, ...(await unreadFiles(session, documents))] };
  const source = { id: [pushed.source_id], entity: pushed.entity_code || undefined };
  return { ...(await traceAll(home, source, { ...search, id: source.id })), id: query.id };
}

function chosenDocuments(compiled: CompiledProject, query: TraceQuery): SilverNode[] {
  const { document, entity, column, id } = query;
  const all = documentsOf(compiled);
  const bare = ({ name }: SilverNode): string => splitName(name)[1];
  const documents = all.filter(
    (node) => document === undefined || [node.name, bare(node)].includes(document.toLowerCase()),
  );
  if (document !== undefined && documents.length === 0)
    throw new ConfigError(`there is no document "${document}"${didYouMean(document, all.map(bare))}`);
  const entities = new Set(
    documents.flatMap(({ feeds }) => feeds.flatMap(({ contract }) => contract.entity_code ?? [])),
  );
  if (entity !== undefined && ![...entities].some((code) => code.toLowerCase() === entity.toLowerCase()))
    throw new ConfigError(`there is no entity "${entity}"${didYouMean(entity, entities)}`);
  if (documents.length === 0 || documents.some((node) => lookupIn(node, query))) return documents;
  if (column === undefined) throw new ConfigError(`no document has a key of ${plural(id.length, 'column')}`);
  const searchable = documents.flatMap((node) =>
    distinctColumns(node, 'header').flatMap(({ name }) => (lookupIn(node, { id: [''], column: name }) ? name : [])),
  );
  throw new ConfigError(`no document can be traced by "${column}"${didYouMean(column, new Set(searchable))}`);
}

async function traceAll(documents: readonly SilverNode[], query: TraceQuery, search: Search): Promise<Trace> {
  const found: Trace = { id: [...query.id], records: [], mentions: [], notes: [] };
  for (const document of documents) {
    const feeds = document.feeds.filter(({ name }) => search.tables.has(`standard.${name}`));
    const lookup = lookupIn({ ...document, feeds }, query);
    if (feeds.length === 0) found.notes.push(`${document.name} was not searched, because it has not been built.`);
    if (!lookup) continue;
    try {
      const { records, mentions, notes } = await traceDocument(lookup, search);
      found.records.push(...records);
      found.mentions.push(...mentions);
      found.notes.push(...notes);
    } catch (error) {
      if (!(error instanceof SqlError) || error.kind !== 'query') throw error;
      const [cause] = error.message.split('\n');
      found.notes.push(`${document.name} was not searched. If its contract has changed, run: bluebill build. ${cause}`);
    }
  }
  return found;
}

/** The record that NetSuite knows by this external id. */
async function pushedAs(
  session: Session,
  externalId: string,
): Promise<Record<'document' | 'entity_code' | 'source_id', string> | undefined> {
  const select = (table: string): string =>
    `select document, entity_code, source_id from ${table} where external_id = ${literal(externalId)}`;
  const [found] = await session.rows<Record<'document' | 'entity_code' | 'source_id', string>>(
    `${select('ops.push_open')} union all ${select('ops.push_log')} limit 1`,
  );
  return found;
}

/** An id that is nowhere else may be in a file whose rows were never typed. */
async function unreadFiles(session: Session, documents: readonly SilverNode[]): Promise<string[]> {
  const feeds = documents.flatMap((document) => document.feeds.map(({ name }) => name));
  if (feeds.length === 0) return [];
  const files = await fileStatuses(
    session,
    `status in ('refused', 'dismissed', 'pending') and feed in (${literals(feeds)})`,
  );
  if (files.length === 0) return [];
  const named = files.slice(-FILES_NAMED).map(({ file, status }) => `${file} (${status})`);
  const more = files.length > FILES_NAMED ? ` and ${files.length - FILES_NAMED} more` : '';
  return [`It could be in a file that has not loaded: ${named.join(', ')}${more}.`];
}
