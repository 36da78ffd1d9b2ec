import Handlebars from 'handlebars';
import { packageDir, readText } from '../project/files.js';
import type { Project } from '../project/load.js';
import type { CompileContext } from './context.js';

const FILE = 'macros/duckdb/parse_functions.sql';
let builtInText: string | undefined;

/** The SQL that defines the package's own `parse` functions. */
export function builtInParseFunctions(): string {
  return Handlebars.compile(readText(packageDir, FILE))({});
}

/** A project's own copy goes over the package's, which may have gained functions since it was made. */
export function parseFunctions({ project, renderer }: CompileContext): string {
  const { text } = renderer.macro('parse_functions', {});
  return hasOwnParseFunctions(project) ? `${builtInParseFunctions()}\n${text}` : text;
}

export function hasOwnParseFunctions({ macros }: Project): boolean {
  builtInText ??= readText(packageDir, FILE);
  return macros.get('parse_functions')?.text !== builtInText;
}
