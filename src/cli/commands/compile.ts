import fs from 'node:fs';
import path from 'node:path';
import { writeArtifacts } from '../../compile/artifacts.js';
import { previousState } from '../../compile/manifest.js';
import { selectNodes } from '../../compile/selection/select.js';
import { formatDiagnostic, plural } from '../../core/diagnostics.js';
import { compiledFolder, translateSql } from '../../runner/translate.js';
import type { Invocation } from '../definition.js';
import { print, printable, printError, printJson, printRaw } from '../output/print.js';
import { compileFromFlags } from '../project.js';

export async function run({ flags, signal }: Invocation): Promise<number> {
  const compiled = compileFromFlags(flags);
  const { project, graph } = compiled;
  const nodes = selectNodes(graph, flags, previousState(project.dir, flags.state));
  const written = writeArtifacts(compiled, nodes);
  const files = (await translateSql(compiled, nodes, signal)) ?? written;
  const warnings = project.warnings.map(formatDiagnostic);
  if (flags.json) {
    printJson({ ok: true, files, warnings });
    return 0;
  }
  for (const warning of warnings) printError(`warning: ${warning}`);
  // Whoever names one model wants to read it.
  const [only, other] = files.filter((file) => !/^target\/\w+\/test\//.test(file));
  const showsSql = flags.select && only && !other;
  if (showsSql) printRaw(printable(fs.readFileSync(path.join(project.dir, only), 'utf8').trimEnd()));
  (showsSql ? printError : print)(
    `Compiled ${plural(files.length, 'file')} to ${path.relative('.', path.join(project.dir, compiledFolder(project)))}.`,
  );
  return 0;
}
