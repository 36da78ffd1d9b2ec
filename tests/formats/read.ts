import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { builtInParseFunctions } from '../../src/compile/parse-functions.js';
import { renderBuiltIn } from '../../src/feeds/macros.js';
import { readDelivery } from '../../src/formats/read.js';
import { readingSchema } from '../../src/formats/registry.js';
import { Database } from '../../src/store/duckdb/session.js';

// One database in memory serves every test file of a process, and ends with it.
export const session = await (await Database.open()).session();
await session.run(builtInParseFunctions());

/** Gives `work` a folder, which is removed afterwards. */
export async function inFolder(work) {
  const folder = mkdtempSync(join(tmpdir(), 'bluebill-formats-'));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export const lines = (...all) => `${all.join('\n')}\n`;

/** Reads a file as the engine does: provisionally first, then thoroughly if that did not stand. */
export const read = (content, options = {}) => inFolder((folder) => readIn(folder, content, options));

/** Saves a file in `folder`, and gives the request to read it, with the list that its warnings go to. */
export function requestIn(
  folder,
  content,
  {
    required = [],
    known = required,
    numbers = [],
    roles = {},
    request: own = {},
    thorough = false,
    name = 'a',
    ...settings
  },
) {
  const path = join(folder, `0-${name}`);
  writeFileSync(path, content);
  const warnings = [];
  const request = {
    path,
    name,
    settings: readingSchema.parse(settings),
    expected: { required, known, numbers, ...roles },
    warn: (message) => warnings.push(message),
    ...own,
    scratchDir: join(folder, 'scratch'),
    session,
    render: renderBuiltIn,
    thorough,
  };
  return { request, warnings };
}

async function readIn(folder, content, options) {
  const { request, warnings } = requestIn(folder, content, options);
  const reading = await readDelivery(request);
  if (!reading.isProvisional) return result(reading, await session.text(reading.sql), false, warnings);
  const table = await session.text(reading.sql).catch((error) => {
    if (error.kind !== 'data') throw error;
  });
  if (table && table.rows.length === (reading.provisionalRows ?? table.rows.length))
    return result(reading, table, true, warnings);
  const second = await readDelivery({ ...request, thorough: true });
  return result(second, await session.text(second.sql), false, warnings);
}

function linesOf({ rows, last, earlier }) {
  const stored = earlier ? readFileSync(earlier, 'utf8').trim().split('\n') : [];
  const runs = [...stored.map((run) => run.split(',').map(Number)), [last.row, last.line, last.step]];
  return runs.flatMap(([row, line, step], at) =>
    Array.from({ length: (runs[at + 1]?.[0] ?? rows + 1) - row }, (_, index) => line + index * step),
  );
}

function result({ columns, lines }, { rows }, direct, warnings) {
  return {
    warnings,
    sourceLines: lines && linesOf(lines),
    columns,
    direct,
    all: rows,
    /** The rows that can be trusted. */
    rows: rows.filter((row) => row.at(-2) === null).map((row) => row.slice(0, -2)),
    /** The others, as [record number, reason, raw text]. */
    malformed: rows.map((row, index) => [index + 1, ...row.slice(-2)]).filter(([, reason]) => reason !== null),
  };
}
