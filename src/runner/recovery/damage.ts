import { isDeepStrictEqual } from 'node:util';
import { groupBy } from '../../core/collections.js';
import type { Session } from '../../core/session.js';
import { originFile, readOrigin } from '../../feeds/ingest/origin.js';
import { rawFlaw } from '../../feeds/ingest/raw-flaw.js';
import { parquetFlaw } from '../../store/checksums.js';
import { approvedFileFlaw, approvedPath } from '../../store/decisions/approved-file.js';
import { inForce } from '../../store/decisions/decision.js';
import { logPath, lostLogFiles, readDecisions } from '../../store/decisions/log.js';
import { copiedDecisions } from '../../store/state/decisions.js';
import type { Delivery } from '../../store/state/deliveries.js';
import { FILES_IN_USE } from '../../store/state/files-in-use.js';

interface FileUse {
  /** The table. */
  readonly name: string;
  readonly path: string;
  readonly is_published: boolean;
}

/** Every file that the state database names. */
export interface Inventory {
  readonly deliveries: readonly Delivery[];
  readonly parquet: readonly FileUse[];
  /** The first id of each file in the log of decisions. */
  readonly logFiles: readonly number[];
}

export interface DamagedFile {
  readonly path: string;
  /** Such as `is missing`. */
  readonly flaw: string;
}

export interface DamagedDelivery extends DamagedFile {
  readonly delivery: Delivery;
}

export async function inventoryOf(stateDb: Session): Promise<Inventory> {
  // A store that is only read may have an earlier format.
  const hasLog = await stateDb.count(
    "select count(*) from duckdb_tables() where schema_name = 'ledger' and table_name = 'decisions'",
  );
  return {
    logFiles: hasLog ? (await copiedDecisions(stateDb)).map(({ log_file }) => log_file) : [],
    deliveries: await stateDb.rows('from ledger.deliveries order by id'),
    parquet: await stateDb.rows(`${FILES_IN_USE} order by all`),
  };
}

export async function damagedParquet(
  dataDir: string,
  { parquet }: Inventory,
  signal?: AbortSignal,
): Promise<(DamagedFile & { readonly uses: readonly FileUse[] })[]> {
  const damaged = [];
  for (const [file, uses] of groupBy(parquet, (use) => use.path)) {
    signal?.throwIfAborted();
    const flaw = await parquetFlaw(dataDir, file);
    if (flaw) damaged.push({ path: file, flaw, uses });
  }
  return damaged;
}

export async function damagedDeliveries(
  dataDir: string,
  { deliveries }: Inventory,
  signal?: AbortSignal,
): Promise<DamagedDelivery[]> {
  const damaged: DamagedDelivery[] = [];
  for (const delivery of deliveries) {
    signal?.throwIfAborted();
    const flaw = await rawFlaw(dataDir, delivery);
    if (flaw) damaged.push({ path: delivery.raw_path, flaw, delivery });
  }
  return damaged;
}

export function damagedDecisions(dataDir: string, { logFiles }: Inventory): DamagedFile[] {
  return lostLogFiles(dataDir, logFiles).map((first) => ({ path: logPath(first), flaw: 'is missing or damaged' }));
}

/** Nothing but a backup has what these files of approvals listed. */
export async function damagedApprovals(dataDir: string): Promise<DamagedFile[]> {
  const damaged: DamagedFile[] = [];
  for (const approval of inForce(readDecisions(dataDir), 'approve')) {
    const flaw = await approvedFileFlaw(dataDir, approval);
    if (flaw) damaged.push({ path: approvedPath(approval.sha256), flaw: `${flaw} (decision ${approval.id})` });
  }
  return damaged;
}

/** Records of origin that would not give the state database back as it is. */
export function damagedOrigins(dataDir: string, { deliveries }: Inventory): DamagedDelivery[] {
  // The state database prints a time without the zeros at its end.
  const facts = ({ id, feed, file, raw_path, bytes, sha256, cursor, ...times }: Delivery): unknown[] => [
    ...[id, feed, file, raw_path, bytes, sha256, cursor, times.file_date],
    ...[times.modified_at, times.landed_at].map((time) => Date.parse(`${time}Z`)),
  ];
  return deliveries.flatMap((delivery) => {
    const origin = readOrigin(dataDir, originFile(delivery));
    // A record from a backup may be older than an erasure.
    const isCurrent = !delivery.erased || origin?.erased;
    if (origin && isCurrent && isDeepStrictEqual(facts(origin), facts(delivery))) return [];
    return { path: originFile(delivery), flaw: 'is missing or damaged', delivery };
  });
}
