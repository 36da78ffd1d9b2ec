import type { Reading, ReadRequest } from '../reading.js';
import { type Row, ScratchTable } from '../scratch.js';
import { isFilled } from '../shared/table/cells.js';
import { Flattener, RepeatedKey } from './flatten.js';

/** One record of JSON or XML. */
export interface NestedRecord {
  /** Absent when nothing of it could be read. */
  readonly record?: Record<string, unknown>;
  readonly malformed?: string;
  readonly line: number;
  raw(): string;
}

/** Gives each record one row, or one for each element of the contract's list. */
export async function readNested<Found>(
  request: ReadRequest,
  batches: AsyncIterable<readonly Found[]>,
  parse: (found: Found) => NestedRecord,
): Promise<Reading> {
  const flattener = new Flattener(request);
  const scratch = new ScratchTable(request.scratchDir);
  let hasGoodRows = false;
  for await (const records of batches) {
    for (const record of records) {
      for (const row of rowsOf(parse(record), flattener)) {
        hasGoodRows ||= row.malformed === undefined;
        scratch.add(row, flattener.columns.names.length);
        if (scratch.isFull) await scratch.flush();
      }
    }
  }
  // A few events may all lack a key that others have.
  if (!hasGoodRows || request.isMicroBatch) for (const name of request.expected.required) flattener.declare(name);
  flattener.columns.requireAll(adviceForMissing(flattener, request));
  return scratch.finish(flattener.columns.names);
}

function adviceForMissing({ columns, wrapped }: Flattener, { expected, settings }: ReadRequest): string {
  if (settings.format === 'xml') return 'If it may be left out, give its mapping default: null.';
  const isWrapper = wrapped !== undefined && !columns.names.some((name) => expected.required.includes(name));
  return isWrapper ? `If the records are in "${wrapped}", set json_options.records_path to that.` : '';
}

export function* rowsOf({ record, malformed, line, raw }: NestedRecord, flattener: Flattener): Iterable<Row> {
  if (!record) return yield { values: [], malformed, raw: raw(), line };
  try {
    for (const values of flattener.rows(record)) {
      if (malformed) return yield { values, malformed, raw: raw(), line };
      if (values.some(isFilled)) yield { values, line };
    }
  } catch (error) {
    if (!(error instanceof RepeatedKey)) throw error;
    yield { values: [], malformed: error.message, raw: raw(), line };
  }
}
