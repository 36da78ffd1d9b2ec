import { parse } from 'lossless-json';
import type { Reading, ReadRequest } from '../reading.js';
import { isObject } from './flatten.js';
import { type NestedRecord, readNested } from './nested.js';
import { recordBatches } from './records.js';
import type { JsonRecord } from './source.js';

/** Reads JSON and JSON Lines. DuckDB's own reader is not used, because it passes numbers through doubles. */
export function readJson(request: ReadRequest): Promise<Reading> {
  return readNested(request, recordBatches(request), parsed);
}

export function parsed({ text, line, problem }: JsonRecord): NestedRecord {
  const origin = { line, raw: (): string => text };
  if (problem) return { ...origin, malformed: problem };
  try {
    const record = parse(withoutStrayEnds(text));
    return isObject(record) || record === null
      ? { ...origin, record: record ?? {} }
      : { ...origin, malformed: 'is not a JSON object' };
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    return { ...origin, malformed: `is not valid JSON: ${error.message.slice(0, 200)}` };
  }
}

/** Joined files leave a byte-order mark before a line, and a list made into lines leaves a comma after it. */
function withoutStrayEnds(text: string): string {
  const trimmed = text.trim();
  return trimmed.endsWith('},') ? trimmed.slice(0, -1) : trimmed;
}
