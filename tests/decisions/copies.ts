import fs from 'node:fs';
import { literal, pathLiteral } from '../../src/core/sql.js';
import { inMemory } from '../outputs/support.js';
import type { TestProject } from '../support/project.js';

/** The files below some folders that have any of the values, each as `file: value`. Case does not count. */
export async function copiesOf(p: TestProject, values: readonly string[], folders = ['data', 'target']) {
  const found: string[] = [];
  for (const name of folders.flatMap((folder) => p.files(folder).map((file) => `${folder}/${file}`))) {
    const text = `${fs.readFileSync(p.path(name), 'utf8')} ${await decoded(p.path(name))}`.toLowerCase();
    found.push(...values.filter((value) => text.includes(value.toLowerCase())).map((value) => `${name}: ${value}`));
  }
  return found;
}

/** Parquet and DuckDB compress their text, so a search of the bytes may miss it. */
function decoded(file: string) {
  return inMemory(async (session) => {
    const textOf = async (rows: string) => (await session.text(`from ${rows}`)).rows.join('\n');
    if (file.endsWith('.parquet')) return textOf(`read_parquet(${pathLiteral(file)})`);
    if (!file.endsWith('.duckdb')) return '';
    await session.run(`attach ${literal(file)} as searched (read_only)`);
    try {
      const tables = await session.rows<{ name: string }>(`
        select 'searched."' || schema_name || '"."' || table_name || '"' as name
        from duckdb_tables() where database_name = 'searched'`);
      let text = '';
      for (const { name } of tables) text += await textOf(name);
      return text;
    } finally {
      await session.run('detach searched');
    }
  });
}
