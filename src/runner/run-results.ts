import path from 'node:path';
import { writeTargetFile } from '../compile/artifacts.js';
import type { CompiledProject } from '../compile/compiled.js';
import { RUN_RESULTS_FILE, readArtifact, TARGET_FOLDER } from '../compile/manifest.js';
import { isTest } from '../compile/nodes.js';
import { isSecretName } from '../core/secrets.js';
import { isFailure, type RunReport } from '../nodes/results.js';
import type { Vars } from '../project/interpolate.js';
import type { Command } from './commands.js';
import type { RunOptions } from './options.js';

/** `target/run_results.json`. */
interface RunResults extends RunReport {
  readonly args: {
    readonly command: Command;
    readonly target: string;
    readonly vars: Vars;
    readonly full_refresh: boolean;
    readonly selection: Pick<RunOptions, 'select' | 'exclude' | 'state' | 'only'>;
  };
}

export function writeRunResults({ project }: CompiledProject, options: RunOptions, report: RunReport): void {
  const { select, exclude, state, only } = options;
  const vars = Object.fromEntries(Object.entries(project.givenVars).filter(([name]) => !isSecretName(name)));
  const args = {
    command: options.command ?? 'all',
    target: project.target.name,
    vars,
    full_refresh: options.fullRefresh ?? false,
    selection: { select, exclude, state, only },
  };
  const results: RunResults = { args, ...report };
  writeTargetFile(project.dir, `${TARGET_FOLDER}/${RUN_RESULTS_FILE}`, `${JSON.stringify(results, null, 2)}\n`);
}

export function readRunResults(projectDir: string, state?: string): RunResults {
  return readArtifact(state ?? path.join(projectDir, TARGET_FOLDER), RUN_RESULTS_FILE, (last: RunResults) => ({
    ...last,
    args: { ...last.args },
    results: [...last.results],
  }));
}

/**
 * What a run left undone: whatever failed, was skipped or was held back, the subjects of failed tests, since mending
 * those is how a test comes to pass, and all that follows. Whatever is built again is also tested again.
 */
export function unfinished({ graph, pushes, outputs }: CompiledProject, last: RunResults): string[] {
  const undone = last.results
    .filter((result) => isFailure(result) || result.status === 'skipped' || result.refused)
    .flatMap(({ name, resource_type, refused }) =>
      resource_type === 'feed' ? name.replace(/^raw\./, 'bronze.') : refused ? `bronze.${refused[0]?.feed}` : name,
    )
    .concat(last.held.map(({ name }) => name))
    .filter((name) => graph.has(name));
  const subjects =
    last.args.command === 'test'
      ? []
      : undone.map((name) => graph.get(name)).flatMap((node) => (isTest(node) ? node.subjects : []));
  const roots = [...undone, ...subjects].filter((name) => graph.has(name));
  const before = new Set(last.results.map(({ name }) => name));
  // A push is cheap to repeat when it has nothing to send, and what waited may go once its parent has.
  const unsent = last.results
    .filter((result) => result.resource_type === 'push' && (isFailure(result) || result.status === 'skipped'))
    .map(({ name }) => name);
  const documents = pushes.flatMap((push) => push.documents.map(({ name }) => name));
  const pushed = [
    ...(documents.some((name) => unsent.includes(name)) ? documents : []),
    ...outputs.map(({ name }) => name).filter((name) => unsent.includes(name)),
  ];
  return [...roots, ...graph.descendants(roots), ...pushed].filter((name) => before.has(name));
}
