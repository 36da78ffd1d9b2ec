import type { CompiledProject } from './compiled.js';
import { resolveSql } from './resolve.js';

/** Renders a query that is no part of the project, with the project's refs, variables and macros. */
export function compileQuery({ renderer, graph }: CompiledProject, text: string): string {
  return resolveSql(renderer.file({ file: 'query', text }, {}), { name: 'query' }, graph).text;
}
