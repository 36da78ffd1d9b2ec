import fs from 'node:fs';
import type { CompiledProject } from '../../compile/compiled.js';
import { previousState } from '../../compile/manifest.js';
import { selectNodes } from '../../compile/selection/select.js';
import { ConfigError, listed, Problems } from '../../core/diagnostics.js';
import { tablesBehind } from '../../ops/diff/behind.js';
import { diffReleases } from '../../ops/diff/diff.js';
import type { Target } from '../../project/profiles.js';
import { loadTarget } from '../../runner/load.js';
import type { CatalogueMemo } from '../../store/duckdb/catalogue.js';
import { readRelease } from '../../store/open.js';
import type { Flags, Invocation } from '../definition.js';
import { type Block, printBlocks, type ReportFormat } from '../output/blocks.js';
import { diffBlocks } from '../output/diff.js';
import { printJson } from '../output/print.js';
import { compileFromFlags, loadOptions } from '../project.js';

type Own = { against?: string; format: ReportFormat; exitCode?: boolean };

export async function run({ flags, signal }: Invocation<Own>): Promise<number> {
  if (!flags.against) throw new ConfigError('name the target to compare with: bluebill diff --against TARGET');
  const compiled = compileFromFlags(flags);
  const { target } = compiled.project;
  const other = otherTarget(compiled, flags.against, flags);
  expectTwoStores(target, other);
  const [before, after] = [await readRelease(other), await readRelease(target)];
  const selected = selectedTables(compiled, flags, [before, after]);
  const behind = (await tablesBehind(compiled, after, signal)).filter((name) => selected.has(name));
  const diff = await diffReleases(compiled, before, after, { selected, signal });

  const ok = diff.not_compared.length === 0 && !(flags.exitCode && diff.tables.length > 0);
  const warnings = behind.length > 0 ? [behindWarning(target, behind)] : [];
  if (flags.json) printJson({ ok, target: target.name, against: other.name, ...diff, behind, warnings });
  else {
    const opening: Block[] = [
      { kind: 'text', text: `From ${other.name} (before) to ${target.name} (after).` },
      ...warnings.map((text): Block => ({ kind: 'text', text: `Warning: ${text}`, color: 'yellow' })),
    ];
    printBlocks([...opening, ...diffBlocks(diff)], flags.format);
  }
  return ok ? 0 : 1;
}

/** Only its folder is used, so neither its connections nor its cluster need their secrets. */
function otherTarget({ project: { dir, target } }: CompiledProject, name: string, flags: Flags): Target {
  try {
    return loadTarget(dir, { ...loadOptions(flags), target: name }, new Problems());
  } catch (error) {
    const dataDir = target.siblingDirs.get(name);
    if (!(error instanceof ConfigError) || dataDir === undefined) throw error;
    return { ...target, name, dataDir, hasDataDir: false };
  }
}

function expectTwoStores(target: Target, other: Target): void {
  const [one, another] = [target, other].map(({ dataDir }) =>
    fs.existsSync(dataDir) ? fs.realpathSync(dataDir) : dataDir,
  );
  if (one !== another) return;
  throw new ConfigError(
    target.name === other.name
      ? `${target.name} is the current target too; name another with --against or --target`
      : `${target.name} and ${other.name} have the same store, ${one}; give one a data_dir of its own`,
  );
}

/** A selector names only the project's nodes, so a table that has left the project is compared unless --select is given. */
function selectedTables(
  { graph, project }: CompiledProject,
  flags: Flags,
  releases: readonly CatalogueMemo[],
): Set<string> {
  const published = flags.select ? [] : releases.flatMap(({ publications }) => publications.map(([name]) => name));
  const nodes = selectNodes(graph, flags, previousState(project.dir, flags.state));
  const isGone = (name: string): boolean => !graph.has(name);
  return new Set([...nodes.map(({ name }) => name), ...published.filter(isGone)]);
}

function behindWarning({ name }: Target, tables: readonly string[]): string {
  return (
    `target ${name} is behind the project in ${listed(tables)}: not built since an edit, or held back. ` +
    'What was last published is compared. To catch up, run: bluebill build'
  );
}
