import fs from 'node:fs';
import path from 'node:path';
import type { FixtureRows } from '../../../compile/nodes.js';
import { failAt } from '../../../compile/properties.js';
import { withoutFinalSemicolon } from '../../../compile/sql-text.js';
import type { Position } from '../../../core/diagnostics.js';
import { readText } from '../../../project/files.js';
import type { Fixture } from '../../../project/properties-schema.js';

export function fixtureRows({ format, rows = [], fixture }: Fixture, at: Position, projectDir: string): FixtureRows {
  if (fixture !== undefined) {
    const file = `tests/fixtures/${fixture}.${format === 'sql' ? 'sql' : 'csv'}`;
    if (!fs.existsSync(path.join(projectDir, file))) failAt(at, `${file} does not exist`);
    return fixtureRows({ format, rows: readText(projectDir, file) }, at, projectDir);
  }
  if (typeof rows === 'string') return format === 'sql' ? { sql: withoutFinalSemicolon(rows) } : { csv: rows };
  return {
    rows: rows.map((row) => Object.fromEntries(Object.entries(row).map(([column, value]) => [column, asText(value)]))),
  };
}

function asText(value: unknown): string | null {
  if (value === null || value === undefined) return null;
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}
