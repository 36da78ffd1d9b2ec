import fs from 'node:fs';
import path from 'node:path';

// Spark writes the log. Reading a commit here tells which files it added and removed, without asking the cluster.

export interface AddedFile {
  /** Relative to the table's folder. */
  readonly path: string;
  readonly bytes: number;
  readonly rows: number;
  readonly deliveries: readonly [first: number | null, last: number | null];
}

export interface DeltaCommit {
  readonly mark?: string;
  readonly added: readonly AddedFile[];
  readonly removed: readonly { readonly path: string; readonly bytes: number }[];
}

interface FileAction {
  readonly path: string;
  readonly size?: number;
  readonly stats?: string;
  readonly deletionVector?: object;
}

interface Action {
  readonly commitInfo?: { readonly userMetadata?: string };
  readonly add?: FileAction;
  readonly remove?: FileAction;
}

export function commitFile(folder: string, version: number): string {
  return `${folder}/_delta_log/${String(version).padStart(20, '0')}.json`;
}

/** -1 where there is no table. `known` is a version that there is, which spares listing a long log. */
export function latestVersion(folder: string, known?: number): number {
  const log = path.dirname(commitFile(folder, 0));
  let version = known ?? -1;
  if (known === undefined && fs.existsSync(log))
    for (const name of fs.readdirSync(log))
      if (/^\d{20}\.json$/.test(name)) version = Math.max(version, Number.parseInt(name, 10));
  while (fs.existsSync(commitFile(folder, version + 1))) version++;
  return version;
}

export function readCommit(folder: string, version: number): DeltaCommit {
  const file = commitFile(folder, version);
  const actions: Action[] = fs
    .readFileSync(file, 'utf8')
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
  return {
    mark: actions.find(({ commitInfo }) => commitInfo)?.commitInfo?.userMetadata,
    added: actions.flatMap(({ add }) => (add ? addedFile(add, file) : [])),
    removed: actions.flatMap(({ remove }) => (remove ? { path: decodeURI(remove.path), bytes: remove.size ?? 0 } : [])),
  };
}

function addedFile(add: FileAction, commit: string): AddedFile {
  const { numRecords, minValues, maxValues } = JSON.parse(add.stats ?? '{}');
  if (add.deletionVector || numRecords === undefined)
    throw new Error(
      `${commit} adds a file with a deletion vector, or without a row count; do not alter Bluebill's tables`,
    );
  return {
    path: decodeURI(add.path),
    bytes: add.size ?? 0,
    rows: numRecords,
    deliveries: [minValues?._delivery_id ?? null, maxValues?._delivery_id ?? null],
  };
}
