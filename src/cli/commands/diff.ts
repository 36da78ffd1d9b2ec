import fs from 'node:fs';
import { previousState } from '../../compile/manifest.js';
import { selectNodes } from '../../compile/selection/select.js';
import { ConfigError, Problems } from '../../core/diagnostics.js';
import { diffReleases } from '../../ops/diff/diff.js';
import { loadTarget } from '../../runner/load.js';
import { readRelease } from '../../store/open.js';
import type { Invocation } from '../definition.js';
import { printBlocks, type ReportFormat } from '../output/blocks.js';
import { diffBlocks } from '../output/diff.js';
import { printJson } from '../output/print.js';
import { compileFromFlags, loadOptions } from '../project.js';

type Own = { against?: string; format: ReportFormat; exitCode?: boolean };

export async function run({ flags, signal }: Invocation<Own>): Promise<number> {
  const { against } = flags;
  if (!against) throw new ConfigError('name the target to compare with: bluebill diff --against TARGET');
  const compiled = compileFromFlags(flags);
  const { dir, target } = compiled.project;
  // Its connections are not used, so what is wrong with them does not matter.
  const other = loadTarget(dir, { ...loadOptions(flags), target: against }, new Problems());
  const [before, after] = [await readRelease(other), await readRelease(target)];
  if (fs.realpathSync(other.dataDir) === fs.realpathSync(target.dataDir)) throw new ConfigError('same store');
  const selected =
    flags.select && selectNodes(compiled.graph, flags, previousState(dir, flags.state)).map(({ name }) => name);
  const diff = await diffReleases(compiled, before, after, { selected, signal });
  const ok = diff.not_compared.length === 0 && !(flags.exitCode && diff.tables.length > 0);
  if (flags.json) printJson({ ok, ...diff });
  else printBlocks(diffBlocks(diff), flags.format);
  return ok ? 0 : 1;
}
