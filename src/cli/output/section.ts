import path from 'node:path';
import { indented, paint, printRaw } from './print.js';

export function section(title: string, body: string): void {
  printRaw(`\n${paint('bold', title)}\n${indented(body, 2)}`);
}

export function shortPath(file: string): string {
  const relative = path.relative('.', file);
  return relative.startsWith('..') ? file : relative;
}

/** Prints nothing when there are no lines. */
export function printSection(title: string, lines: readonly string[]): void {
  if (lines.length > 0) section(title, lines.join('\n'));
}
