import { Refusal } from './reading.js';
import type { ReadingSettings } from './settings.js';

export const MIB = 1024 * 1024;

/** Characters in one record. */
export const MAX_RECORD = 8 * MIB;
export const MAX_COLUMNS = 2000;
/** Rows above the header. */
export const MAX_TITLE_ROWS = 100;
/** Levels of nesting in JSON, XML and Parquet. */
export const MAX_DEPTH = 64;

const MAX_UNPACKED = 1024 * MIB;
const MAX_UNPACKED_RATIO = 100;

export function checkRecordSize(characters: number, where: string, advice = ''): void {
  if (characters <= MAX_RECORD) return;
  throw new Refusal(`${where} is longer than ${MAX_RECORD / MIB} MB, the limit for one record.${advice}`);
}

export function checkDepth(depth: number, where: string): void {
  if (depth > MAX_DEPTH) throw new Refusal(`${where} is nested more than ${MAX_DEPTH} levels deep, the limit.`);
}

export function checkColumnCount(columns: number): void {
  if (columns > MAX_COLUMNS) throw new Refusal(`it has more than ${MAX_COLUMNS} columns, the limit.`);
}

export function checkUnpackedSize(unpacked: number, packed: number, { max_unpacked_mb }: ReadingSettings): void {
  const limit = max_unpacked_mb ? max_unpacked_mb * MIB : Math.max(MAX_UNPACKED, packed * MAX_UNPACKED_RATIO);
  if (unpacked <= limit) return;
  throw new Refusal(`it unpacks to more than ${Math.floor(limit / MIB)} MB. If that is right, raise max_unpacked_mb.`);
}
