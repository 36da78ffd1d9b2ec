import fs from 'node:fs';
import path from 'node:path';
import type { BronzeNode } from '../../compile/nodes.js';
import { ConfigError, messageOf } from '../../core/diagnostics.js';
import { literal, subquery } from '../../core/sql.js';
import { readDelivery } from '../../formats/read.js';
import { type Reading, type ReadRequest, Refusal } from '../../formats/reading.js';
import { retractCommand } from '../../nodes/advice.js';
import type { NodeContext } from '../../nodes/context.js';
import { NodeFailure } from '../../nodes/results.js';
import { readingSettings } from '../../project/document-schema.js';
import type { Feed } from '../../project/feeds.js';
import { isWrittenSince } from '../../store/checksums.js';
import { inForce } from '../../store/decisions/decision.js';
import { isMachineFault } from '../../store/faults.js';
import { type Delivery, isMicroBatch, LOST } from '../../store/state/deliveries.js';
import { fileStatuses, isRefused, type Refused } from '../../store/state/outcomes.js';
import { expectedColumns } from '../compile/bronze.js';
import { isExport } from '../compile/expected-columns.js';
import { hasLinesInTable } from '../compile/whole-documents.js';
import { isExpired, readExpired, readRecordsFile } from '../expired.js';
import { fileDate } from '../ingest/file-date.js';
import { contentOf, findInPlace, isInPlace } from '../ingest/in-place.js';
import { lossMark } from '../ingest/origin.js';
import { render } from '../macros.js';

/** A delivery with a way to read it. */
export interface Readable {
  readonly delivery: Delivery;
  readonly reading: Reading;
  readonly fileDate?: string;
  readonly warnings?: readonly string[];
}

export async function prepareFile(
  node: BronzeNode,
  delivery: Delivery,
  options: { thorough: boolean; scratchDir: string },
  context: NodeContext,
): Promise<Readable | Refused> {
  const { store } = context;
  const file = path.join(store.dataDir, delivery.raw_path);
  if (isExpired(store.dataDir, delivery)) return readExpired(node, delivery, context);
  if (isRetracted(delivery, context) && !(await soundFileOf(node.feed, delivery, context)))
    return { delivery, refusal: 'it is retracted, and its file is gone or has changed.' };
  if (isInPlace(delivery)) {
    return prepareInPlace(node.feed, delivery, context, (found, at) => prepareAt(at, node, found, options, context));
  }
  if (!(await isAsDelivered(file, delivery, context))) {
    if (fs.existsSync(path.join(store.dataDir, lossMark(delivery)))) return { delivery, refusal: LOST };
    const [known] = await fileStatuses(context.session, `delivery_id = ${delivery.id}`);
    const otherwise =
      known?.rows_loaded === null
        ? `. To discard ${delivery.file} and have it fetched again, run: bluebill repair`
        : '';
    throw new NodeFailure(`${file} is missing or is not as it was delivered; restore it from a backup${otherwise}`);
  }
  return prepareAt(file, node, delivery, options, context);
}

function isRetracted({ id }: Delivery, { decisions }: NodeContext): boolean {
  return inForce(decisions, 'retract').some(({ delivery_id }) => delivery_id === id);
}

async function isAsDelivered(file: string, delivery: Delivery, { store, signal }: NodeContext): Promise<boolean> {
  const { bytes, sha256 } = delivery.erased ?? delivery;
  if (fs.statSync(file, { throwIfNoEntry: false })?.size !== bytes) return false;
  return isWrittenSince(file, store.openedAt) || (await contentOf(file, signal)).sha256 === sha256;
}

/** Where a delivery's bytes are, unless they are gone or have changed. */
export async function soundFileOf(feed: Feed, delivery: Delivery, context: NodeContext): Promise<string | undefined> {
  const file = path.join(context.store.dataDir, delivery.raw_path);
  if (!isInPlace(delivery)) return (await isAsDelivered(file, delivery, context)) ? file : undefined;
  const found = fs.existsSync(file) ? await findInPlace(file, delivery, feed.inPlaceFolder, context.signal) : undefined;
  return found?.state === 'intact' ? found.path : undefined;
}

async function prepareAt(
  file: string,
  node: BronzeNode,
  delivery: Delivery,
  options: { thorough: boolean; scratchDir: string },
  context: NodeContext,
): Promise<Readable | Refused> {
  const { store, signal } = context;
  const { document } = node.feed.source;
  const date = document.file_date && fileDate(delivery.file, document.file_date);
  if (document.file_date && !date) {
    return {
      delivery,
      refusal: `its name gives no valid date. Rename it, or change file_date in ${node.feed.inSource().file}.`,
    };
  }
  try {
    const warnings: string[] = [];
    const reading = await (delivery.erased?.is_records ? readRecordsFile : readDelivery)({
      ...readRequest(node, delivery, { path: file, ...options }, context),
      warn: (message) => warnings.push(`${delivery.file}: ${message}`),
      isRemote: store.raw.canScan,
    });
    const unknown = node.feed.contract.schema.on_new_column === 'fail' ? unknownColumns(node, reading.columns) : [];
    return unknown.length > 0
      ? { delivery, refusal: newColumnsMessage(unknown) }
      : { delivery, reading, fileDate: date, warnings };
  } catch (error) {
    if (error instanceof Refusal) return { delivery, refusal: error.message };
    // A mistake in a project's macro is no fault of the file.
    if (error instanceof ConfigError) throw error;
    signal?.throwIfAborted();
    return unreadable(delivery, error);
  }
}

export function readRequest(
  node: BronzeNode,
  delivery: Delivery,
  options: Pick<ReadRequest, 'path' | 'thorough' | 'scratchDir'>,
  context: Pick<NodeContext, 'compiled' | 'session' | 'signal'>,
): ReadRequest {
  const { document } = node.feed.source;
  return {
    ...options,
    name: delivery.file,
    settings: readingSettings(document),
    expected: expectedColumns(node),
    memberPattern: document.member_pattern,
    hasLines: hasLinesInTable(node.feed),
    isExtraction: !isExport(node.feed),
    isFromEarlierRelease: !delivery.ranked_by,
    isMicroBatch: isMicroBatch(delivery),
    render: (macro, values) => render(context, macro, values),
    session: context.session,
    signal: context.signal,
  };
}

/** Refuses a delivery for whatever its reader threw, unless the machine is at fault. */
export function unreadable(delivery: Delivery, error: unknown): Refused {
  const message = messageOf(error);
  if (isMachineFault(message)) throw new NodeFailure(`while reading ${delivery.file}: ${message}`);
  return { delivery, refusal: `it cannot be read: ${message.split('\n')[0]}` };
}

export function unknownColumns({ knownColumns }: BronzeNode, columns: readonly string[]): string[] {
  const known = new Set(knownColumns.map((name) => name.toLowerCase()));
  return columns.filter((name) => !known.has(name.toLowerCase()));
}

export function newColumnsMessage(columns: readonly string[]): string {
  const names = columns.map((name) => `"${name}"`).join(', ');
  return `the contract does not know ${names}. Map ${columns.length > 1 ? 'them' : 'it'}, or add to schema.ignore_columns.`;
}

/** Prepares a delivery whose bytes stayed at the source, if they are still the bytes that were delivered. */
async function prepareInPlace(
  feed: Feed,
  delivery: Delivery,
  context: NodeContext,
  prepare: (delivery: Delivery, file: string) => Promise<Readable | Refused>,
): Promise<Readable | Refused> {
  const { store, session, signal } = context;
  const noteOf = ({ raw_path }: Delivery): string => path.join(store.dataDir, raw_path);
  if (!fs.existsSync(noteOf(delivery))) {
    return { delivery, refusal: 'it was read in place, and its note in raw has been removed.' };
  }
  const found = await findInPlace(noteOf(delivery), delivery, feed.inPlaceFolder, signal);
  if (found.state === 'intact') return prepare(delivery, found.path);

  const successor = await replacementOf(feed, delivery, context);
  const current = successor && fs.existsSync(noteOf(successor)) ? successor : undefined;
  const file = current && (await findInPlace(noteOf(current), current, feed.inPlaceFolder, signal));
  const prepared = current && file?.state === 'intact' ? await prepare(current, file.path) : undefined;
  if (prepared && !isRefused(prepared)) {
    // Its rows would give way to those of the later delivery in any case.
    return {
      ...prepared,
      delivery,
      reading: {
        ...prepared.reading,
        sql: `from ${subquery(prepared.reading.sql)} limit 0`,
        shared: undefined,
        remote: undefined,
      },
    };
  }

  const [before] = await fileStatuses(session, `delivery_id = ${delivery.id}`);
  if (before?.message) return { delivery, refusal: before.message };
  throw new NodeFailure(
    `${found.path} is read in place, and ${found.state === 'gone' ? 'is gone' : 'has changed'} since it was delivered, so the feed keeps the rows it had.\n` +
      `Put the file back as it was. To discard its rows, run: ${retractCommand(delivery.id)}`,
  );
}

/** The last delivery of the same name, in a feed where that takes the place of those before it. */
async function replacementOf(feed: Feed, delivery: Delivery, { session }: NodeContext): Promise<Delivery | undefined> {
  const { mode, on_changed_file } = feed.contract.cdc;
  if (mode !== 'latest_file' && on_changed_file !== 'replace') return undefined;
  const [last] = await session.rows<Delivery>(`
    from ledger.deliveries
    where feed = ${literal(feed.name)} and file = ${literal(delivery.file)} and id > ${delivery.id}
    order by id desc limit 1`);
  return last;
}
