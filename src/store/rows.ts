import type { Column } from '../core/session.js';
import { disarmed } from '../core/spreadsheet.js';

type Row = readonly (string | null)[];

export function isNumeric({ type }: Column): boolean {
  return /^(U?(TINY|SMALL|BIG|HUGE)?INT(EGER)?|DECIMAL\([\d, ]*\)|DOUBLE|FLOAT)$/.test(type);
}

/** NULL is an empty field, and an empty text is `""`. Text that a spreadsheet would run gets a leading apostrophe. */
export function csvLine(row: Row, columns: readonly Column[] = []): string {
  const fields = row.map((value, index) => {
    if (value === null) return '';
    const column = columns[index];
    const text = column && isNumeric(column) ? value : disarmed(value);
    // A spreadsheet in another locale splits at semicolons or tabs.
    return text === '' || /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  });
  return `${fields.join(',')}\n`;
}

/** Decimals, and integers too large for a double, are strings, so that no JSON parser rounds them. */
export function jsonObject(row: Row, columns: readonly Column[]): string {
  const seen = new Map<string, number>();
  const members = columns.map((column, index) => {
    const repeats = seen.get(column.name) ?? 0;
    seen.set(column.name, repeats + 1);
    return `${JSON.stringify(repeats > 0 ? `${column.name}_${repeats}` : column.name)}:${jsonValue(row[index] ?? null, column)}`;
  });
  return `{${members.join(',')}}`;
}

export function jsonValue(value: string | null, column: Column): string {
  if (value === null || column.type === 'BOOLEAN') return String(value);
  const isFloat = column.type === 'DOUBLE' || column.type === 'FLOAT';
  const isExact = isFloat
    ? Number.isFinite(Number(value))
    : isNumeric(column) && !column.type.startsWith('DECIMAL') && Number.isSafeInteger(Number(value));
  return isExact ? value : JSON.stringify(value);
}
