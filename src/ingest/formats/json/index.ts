import { parse } from 'lossless-json';
import type { Reading, ReadRequest } from '../reading.js';
import { type Row, ScratchTable } from '../scratch.js';
import { isFilled } from '../table/cells.js';
import { Flattener, isObject, RepeatedKey } from './flatten.js';
import { recordBatches } from './records.js';
import type { JsonRecord } from './source.js';

/** Reads JSON and JSON Lines. DuckDB's own reader is not used, because it passes numbers through doubles. */
export async function readJson(request: ReadRequest): Promise<Reading> {
  const flattener = new Flattener(request);
  const scratch = new ScratchTable(request.scratchDir);
  let hasGoodRows = false;
  for await (const records of recordBatches(request)) {
    for (const record of records) {
      for (const row of rowsOf(record, flattener)) {
        hasGoodRows ||= row.malformed === undefined;
        scratch.add(row, flattener.columns.names.length);
        if (scratch.isFull) await scratch.flush();
      }
    }
  }
  // A few events may all lack a key that others have.
  if (!hasGoodRows || request.isMicroBatch) for (const name of request.expected.required) flattener.declare(name);
  const { columns, wrapped } = flattener;
  const isWrapper = wrapped !== undefined && !columns.names.some((name) => request.expected.required.includes(name));
  columns.requireAll(isWrapper ? `If the records are in "${wrapped}", set json_options.records_path to that.` : '');
  return scratch.finish(columns.names);
}

function* rowsOf({ text, line, problem }: JsonRecord, flattener: Flattener): Iterable<Row> {
  if (problem) return yield { values: [], malformed: problem, raw: text, line };
  try {
    const record = parse(withoutStrayEnds(text));
    if (isObject(record)) {
      for (const values of flattener.rows(record)) if (values.some(isFilled)) yield { values, line };
    } else if (record !== null) yield { values: [], malformed: 'is not a JSON object', raw: text, line };
  } catch (error) {
    if (!(error instanceof SyntaxError || error instanceof RepeatedKey)) throw error;
    const malformed =
      error instanceof RepeatedKey ? error.message : `is not valid JSON: ${error.message.slice(0, 200)}`;
    yield { values: [], malformed, raw: text, line };
  }
}

/** Joined files leave a byte-order mark before a line, and a list made into lines leaves a comma after it. */
function withoutStrayEnds(text: string): string {
  const trimmed = text.trim();
  return trimmed.endsWith('},') ? trimmed.slice(0, -1) : trimmed;
}
