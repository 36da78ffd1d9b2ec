import fs from 'node:fs';
import path from 'node:path';
import { moveInto, syncFiles } from '../../core/durable.js';
import { paddedId } from '../../store/raw-count.js';
import type { Delivery } from '../../store/state/deliveries.js';
import { expectReadableFormat, FORMAT_VERSION } from '../../store/state/migrations.js';
import type { Store } from '../../store/store.js';

// Beside each day's deliveries, _origin/ holds a small record of each. A delivery exists once its record does.

export interface Origin extends Delivery {
  /** The ids of the deliveries that hold the same source transactions as this one. */
  readonly batch?: readonly [first: number, last: number];
}

export function originFile({ raw_path, id }: Pick<Delivery, 'id' | 'raw_path'>): string {
  return `${path.posix.dirname(raw_path)}/_origin/${paddedId(id)}.json`;
}

/** Says that the delivery's file was lost, and that `repair` discarded it. */
export function lossMark(delivery: Pick<Delivery, 'id' | 'raw_path'>): string {
  return originFile(delivery).replace(/json$/, 'lost');
}

export function isOriginFile(file: string): boolean {
  return /\/_origin\/\d+\.json$/.test(file);
}

/** The names of a delivery and of its record both start with its id. */
export function idOf(file: string): number {
  return Number.parseInt(path.posix.basename(file), 10);
}

/** The records appear in their order, and each is whole even after a power cut. */
export async function writeOrigins(store: Store, origins: readonly Origin[]): Promise<void> {
  if (origins.length === 0) return;
  const scratch = store.scratchDir();
  const draftOf = ({ id }: Origin): string => `${id}.json`;
  for (const origin of origins) {
    const text = JSON.stringify({ ...origin, format: FORMAT_VERSION }, null, 2);
    fs.writeFileSync(path.join(scratch, draftOf(origin)), `${text}\n`);
  }
  await syncFiles(scratch, origins.map(draftOf));
  for (const origin of origins)
    moveInto(path.join(scratch, draftOf(origin)), path.join(store.dataDir, originFile(origin)));
  await syncFiles(
    store.dataDir,
    origins.map((origin) => path.posix.dirname(originFile(origin))),
  );
}

/** Undefined when the record is missing or damaged. Refuses one from a later release. */
export function readOrigin(dataDir: string, file: string): Origin | undefined {
  const text = fs.existsSync(path.join(dataDir, file)) ? fs.readFileSync(path.join(dataDir, file), 'utf8') : '';
  let origin: Origin & { readonly format?: number };
  try {
    origin = JSON.parse(text) ?? {};
  } catch {
    return undefined;
  }
  expectReadableFormat(origin.format ?? FORMAT_VERSION);
  const { id, bytes, feed, raw_path, sha256, modified_at, landed_at } = origin;
  const isWhole =
    [id, bytes].every(Number.isInteger) &&
    [feed, origin.file, raw_path, sha256].every((value) => typeof value === 'string') &&
    [modified_at, landed_at].every((time) => !Number.isNaN(Date.parse(time)));
  return isWhole && originFile(origin) === file ? origin : undefined;
}
