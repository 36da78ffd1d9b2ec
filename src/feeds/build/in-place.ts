import fs from 'node:fs';
import path from 'node:path';
import { literal, subquery } from '../../core/sql.js';
import type { NodeContext } from '../../nodes/context.js';
import { NodeFailure, rebuildCommand } from '../../nodes/results.js';
import type { Feed } from '../../project/feeds.js';
import type { Delivery } from '../../store/state/deliveries.js';
import { fileStatuses, isRefused, type Refused } from '../../store/state/outcomes.js';
import { findInPlace } from '../ingest/in-place.js';
import type { Readable } from './records-sql.js';

/** Prepares a delivery whose bytes stayed at the source, if they are still the bytes that were delivered. */
export async function prepareInPlace(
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
      `Put the file back as it was. To give up its rows, remove ${noteOf(delivery)} and run: ${rebuildCommand(`bronze.${feed.name}`)}`,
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
