import { testConfigSchema } from '../../../compile/config.js';
import { type CompileContext, inputsOf } from '../../../compile/context.js';
import type { DataTestNode } from '../../../compile/nodes.js';
import { failAt, mergedConfig } from '../../../compile/properties.js';
import { slotsIn } from '../../../compile/slots.js';
import { qualifiedNamesIn } from '../../../compile/sql-text.js';
import { checksum } from '../../../core/checksum.js';
import type { SqlFile } from '../../../project/feeds.js';
import { baseName } from '../../../project/load.js';

/** A query in tests/data that selects the rows that are wrong. It guards everything that it reads. */
export function compileSingularTest(source: SqlFile, context: CompileContext): DataTestNode {
  const { file } = source;
  const name = `test.${baseName(file)}`;
  const { config: inline, ...sql } = context.renderer.file(source, {});
  const config = mergedConfig(testConfigSchema, file, { inline });
  if (config.where) failAt({ file }, 'a singular test takes no "where"; put the condition in its SQL');
  const inputs = inputsOf(name, sql.text, context);
  const named = new Set([
    ...slotsIn(sql.text),
    ...qualifiedNamesIn(sql.text).map((written) => context.names.find(written)),
  ]);
  return {
    kind: 'test',
    name,
    file,
    fqn: ['test', ...file.split('/').slice(2, -1), baseName(file)],
    tags: config.tags,
    config,
    sql,
    ...inputs,
    subjects: inputs.dependsOn.filter((input) => named.has(input)),
    checksum: checksum(sql.text, config),
  };
}
