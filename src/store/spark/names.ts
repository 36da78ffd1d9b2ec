import path from 'node:path';
import { splitName } from '../../core/sql.js';
import { DELTA_FOLDER } from '../layout.js';
import { quoted } from './translate/value.js';

function escaped(text: string, odd: RegExp, mark: string): string {
  return text.replace(odd, (found) => Buffer.from(found).toString('hex').replace(/../g, `${mark}$&`));
}

/** Relative to the data folder. No two tables share one. */
export function deltaFolder(table: string): string {
  return [DELTA_FOLDER, ...splitName(table.toLowerCase()).map((part) => escaped(part, /\W/gu, '-'))].join('/');
}

/** Delta Lake takes few marks in a column's name, so `Unit Price` is kept as `Unit%20Price`. */
export function storedName(column: string): string {
  return escaped(column, /[^\p{L}\p{N}_]/gu, '%');
}

export function shownName(stored: string): string {
  return decodeURIComponent(stored);
}

export function viewName(table: string, schemaPrefix: string): string {
  const [schema, name] = splitName(table);
  return `${quoted(schemaPrefix + schema)}.${quoted(name)}`;
}

/** A Hadoop glob for files that are given relative to `root`. Their names may hold `*`. */
export function globOf(root: string, files: readonly string[]): string {
  const folders = new Set(files.map((file) => path.posix.dirname(file)));
  const [folder, other] = folders;
  if (files.length === 1) return `${root}/${files[0]}`;
  return other ? `${root}/{${files}}` : `${root}/${folder}/{${files.map((file) => path.posix.basename(file))}}`;
}
