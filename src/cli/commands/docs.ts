import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { TARGET_FOLDER } from '../../compile/manifest.js';
import { plural } from '../../core/diagnostics.js';
import { writeStaticSite } from '../../web/static-site.js';
import type { Invocation } from '../definition.js';
import { print, printJson } from '../output/print.js';
import { compileFromFlags } from '../project.js';

export async function run({ flags, signal }: Invocation<{ output?: string }>): Promise<number> {
  const compiled = compileFromFlags(flags);
  const folder = path.resolve(flags.output ?? path.join(compiled.project.dir, TARGET_FOLDER, 'docs'));
  const { index, catalogue } = await writeStaticSite(compiled, folder, signal);
  const columns = catalogue.nodes.flatMap((node) => node.columns);
  const counts = {
    nodes: catalogue.nodes.length,
    columns: columns.length,
    unresolved_columns: columns.filter(({ unresolved }) => unresolved !== undefined).length,
  };
  if (flags.json) printJson({ ok: true, index, ...counts });
  else {
    const marked =
      counts.unresolved_columns > 0 ? `, of which ${counts.unresolved_columns} cannot be followed in full` : '';
    print(
      `Wrote ${plural(counts.nodes, 'node')} and ${plural(counts.columns, 'column')}${marked}.\nOpen ${pathToFileURL(index)}`,
    );
  }
  return 0;
}
