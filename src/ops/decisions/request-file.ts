import fs from 'node:fs';
import path from 'node:path';
import type { CompiledProject } from '../../compile/compiled.js';
import { ConfigError, type Position } from '../../core/diagnostics.js';
import { withTempDir } from '../../core/temp-dir.js';
import { readDelivery } from '../../formats/read.js';
import { Refusal } from '../../formats/reading.js';
import { readingSchema } from '../../formats/registry.js';
import { withSandbox } from '../../store/open.js';

const MOST_ROWS = 100_000;

export interface RequestRow {
  /** By the file's own names for its columns. An empty cell is ''. */
  readonly cells: Readonly<Record<string, string>>;
  readonly at: Position;
}

/** The rows of a CSV file or a workbook with one decision a row, as a spreadsheet may have saved it. */
export async function readRequestFile(
  { project, functionsSql }: CompiledProject,
  file: string,
  known: readonly string[],
  signal?: AbortSignal,
): Promise<RequestRow[]> {
  const refuse = (message: string, line?: number): ConfigError => new ConfigError([{ at: { file, line }, message }]);
  if (!fs.statSync(file, { throwIfNoEntry: false })?.isFile()) throw refuse('there is no such file');
  return withTempDir((scratchDir) =>
    withSandbox({ target: project.target, projectDir: project.dir, functionsSql, signal }, async (session) => {
      const { columns, sql } = await readDelivery({
        path: path.resolve(file),
        name: path.basename(file),
        settings: readingSchema.parse({ format: /\.xlsx$/i.test(file) ? 'xlsx' : 'csv' }),
        expected: { required: [], known },
        hasLines: true,
        isExtraction: true,
        thorough: true,
        scratchDir,
        session,
        signal,
      });
      const { rows } = await session.text(`from (${sql}) limit ${MOST_ROWS + 1}`);
      if (rows.length > MOST_ROWS) throw refuse(`it has more than ${MOST_ROWS.toLocaleString('en-US')} rows; split it`);
      return rows.map((values, index) => {
        const at = { file: `${file}, row ${index + 1}` };
        const malformed = values[columns.length];
        if (malformed) throw new ConfigError([{ at, message: `it ${malformed}` }]);
        return { cells: Object.fromEntries(columns.map((name, column) => [name, values[column] ?? ''])), at };
      });
    }),
  ).catch((error) => {
    throw error instanceof Refusal ? refuse(error.message) : error;
  });
}
