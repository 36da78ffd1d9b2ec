import type { TextTable } from '../../core/session.js';
import { isNumeric } from '../../store/rows.js';
import { oneLine } from './print.js';

/** Aligned columns, with numbers to the right. Text wider than `maxWidth` is cut; a number never is. */
export function formatTable({ columns, rows }: TextTable, maxWidth = 80): string {
  const numeric = columns.map(isNumeric);
  const cell = (value: string | null, index: number): string => {
    const text = oneLine(value ?? 'NULL');
    return text.length > maxWidth && !numeric[index] ? `${text.slice(0, maxWidth - 1)}…` : text;
  };
  const header = columns.map(({ name }, index) => cell(name, index));
  const body = rows.map((row) => row.map(cell));
  const widths = header.map((name, index) =>
    body.reduce((widest, row) => Math.max(widest, row[index]?.length ?? 0), name.length),
  );
  const line = (cells: readonly string[]): string =>
    cells
      .map((text, index) => (numeric[index] ? text.padStart(widths[index] ?? 0) : text.padEnd(widths[index] ?? 0)))
      .join('  ')
      .trimEnd();
  return [header, widths.map((width) => '-'.repeat(width)), ...body].map(line).join('\n');
}
