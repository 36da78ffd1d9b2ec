import { ConfigError } from '../../core/diagnostics.js';
import type { Session } from '../../core/session.js';
import { listFiles, packageDir, readText } from '../../project/files.js';
import type { Macro } from './translate/scope.js';
import { parseQueries } from './translate/syntax.js';

const FOLDER = 'macros/spark';
const DEFINITION = /^\s+([\w.]+)\s*\(([\w\s,]*)\)\s+as\s([\s\S]*?);(?:\s|--.*)*$/i;

interface Definition {
  readonly name: string;
  readonly parameters: readonly string[];
  readonly body: string;
  readonly file?: string;
}

/** The `parse` functions as the session has them, then how Spark does DuckDB's functions: ours, and the project's. */
export async function loadMacros(session: Session, projectDir: string): Promise<Map<string, Macro>> {
  const parseFunctions = await session.rows<Definition>(`
    select 'parse.' || function_name as name, parameters, macro_definition as body
    from duckdb_functions() where schema_name = 'parse'`);
  const written = [...new Set([packageDir, projectDir])].flatMap((dir) =>
    listFiles(dir, FOLDER)
      .filter((file) => file.endsWith('.sql'))
      .flatMap((file) => definitionsIn(file, readText(dir, file))),
  );
  const macros = new Map<string, Macro>();
  for (const { name, parameters, body, file = FOLDER } of [...parseFunctions, ...written]) {
    const [expression] = (await parseQueries(session, `select ${body}`))[0]?.select_list ?? [];
    if (!expression) throw new ConfigError([{ at: { file }, message: `the body of ${name} is no SQL expression` }]);
    macros.set(`${name.toLowerCase()}/${parameters.length}`, { parameters, body: expression });
  }
  return macros;
}

function definitionsIn(file: string, text: string): Definition[] {
  const [opening = '', ...statements] = text.split(/^create(?: or replace)? macro\b/im);
  const expected = (): ConfigError =>
    new ConfigError([{ at: { file }, message: 'expected only statements such as: create macro f(a, b) as a + b;' }]);
  if (opening.replace(/--.*/g, '').trim() !== '') throw expected();
  return statements.map((statement) => {
    const [, name, parameters = '', body] = DEFINITION.exec(statement) ?? [];
    if (!name || !body) throw expected();
    return { name, parameters: parameters.match(/\w+/g) ?? [], body, file };
  });
}
