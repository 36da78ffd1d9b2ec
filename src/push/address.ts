import fs from 'node:fs';
import path from 'node:path';
import type { DeclaredConnection } from '../project/connection.js';

/** Names a place, from the widest part to the narrowest. It contains each address that starts with it. */
export type Address = readonly string[];

export interface AddressScope extends Pick<DeclaredConnection, 'setting'> {
  /** An output's `place`. */
  readonly place: string;
  readonly projectDir: string;
}

/** The same for each path that leads there, whether or not it exists yet. */
export function folderAddress(folder: string): Address {
  if (fs.existsSync(folder)) return ['folder', ...fs.realpathSync(folder).split(path.sep).filter(Boolean)];
  return [...folderAddress(path.dirname(folder)), path.basename(folder)];
}

export function overlap(one: Address, other: Address): boolean {
  return one.slice(0, other.length).every((part, index) => part === other[index]);
}
