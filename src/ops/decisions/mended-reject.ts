import { disarmed } from '../../core/spreadsheet.js';
import type { Cells } from '../../store/decisions/decision.js';
import type { Request } from './decide.js';
import { fail } from './files.js';
import type { OpenReject } from './rejects.js';

/** The cells of a download of rejects that a person may have changed. */
export interface DownloadedReject {
  readonly column_name: string;
  readonly value: string;
  readonly record: string;
}

/** What was changed in a reject's `value`, or in its `record`. */
export function mendedCells(
  request: Request,
  { column_name, value, record }: DownloadedReject,
  reject: OpenReject,
): Cells {
  const isSame = (now: string, was: string | null): boolean =>
    [was ?? '', disarmed(was ?? '')].some((text) => sameText(text, now));
  const inRecord = isSame(record, reject.record) || record === '' ? {} : changedIn(request, record, reject);
  if (column_name === (reject.column_name ?? '') && isSame(value, reject.value)) return inRecord;
  if (column_name === '') fail(request, 'a value was given, but column_name is empty');
  return { ...inRecord, [column_name]: value };
}

/** A spreadsheet may save line breaks in its own way. */
function sameText(a: string, b: string): boolean {
  return a.replace(/\r\n?/g, '\n').trim() === b.replace(/\r\n?/g, '\n').trim();
}

function changedIn(request: Request, record: string, reject: OpenReject): Cells {
  const [now, was] = [objectIn(record), objectIn(reject.record ?? '')];
  if (!now || !was)
    return fail(
      request,
      'the record was changed, but is no JSON object of text values. Add a column for each value to set instead',
    );
  return Object.fromEntries(
    Object.entries(now).flatMap(([name, cell]) => (cell === was[name] ? [] : [[name, cell ?? '']])),
  );
}

function objectIn(text: string): Record<string, string | null> | undefined {
  try {
    const parsed = JSON.parse(text);
    const isObject = typeof parsed === 'object' && parsed !== null && !Array.isArray(parsed);
    return isObject && Object.values(parsed).every((cell) => cell === null || typeof cell === 'string')
      ? parsed
      : undefined;
  } catch {
    return undefined;
  }
}
