import { type CompileContext, inputsOf } from '../compile/context.js';
import type { ModelNode } from '../compile/nodes.js';
import { type Described, failAt, mergedConfig } from '../compile/properties.js';
import { followedIn, SELF, slot } from '../compile/slots.js';
import { codeOnly } from '../compile/sql-text.js';
import { isVolatile, readsOutside, writesSelf } from '../compile/volatile.js';
import { checksum } from '../core/checksum.js';
import type { SqlFile } from '../project/feeds.js';
import { baseName, type Project } from '../project/load.js';
import type { Constraint } from '../project/properties-schema.js';
import { overridesOf } from './macros.js';
import { configConflicts, materializationOf, modelConfigSchema } from './materializations/registry.js';

export interface ModelFile {
  readonly name: string;
  readonly fqn: readonly string[];
  readonly source: SqlFile;
  readonly isSnapshot: boolean;
}

/** `models/<schema>/…/<name>.sql` is `<schema>.<name>`, and `snapshots/<name>.sql` is `snapshots.<name>`. */
export function modelFiles(project: Project): ModelFile[] {
  const inYaml = project.properties.flatMap(({ properties, locate }) =>
    properties.snapshots.flatMap(({ name, relation }) => {
      if (relation === undefined) return [];
      const text = `select * from {{${relation.replace(/[(),]/g, ' ')}}}`;
      return [
        {
          name: `snapshots.${name}`,
          fqn: ['snapshots', name],
          source: { file: locate().file, text },
          isSnapshot: true,
        },
      ];
    }),
  );
  const inFiles = [...project.models, ...project.snapshots].map((source) => {
    const [root = '', ...folders] = source.file.split('/').slice(0, -1);
    const isSnapshot = root === 'snapshots';
    const fqn = [...(isSnapshot ? [root, ...folders] : folders.length > 0 ? folders : ['main']), baseName(source.file)];
    return { name: `${fqn[0]}.${fqn.at(-1)}`, fqn, source, isSnapshot };
  });
  return [...inFiles, ...inYaml];
}

export function modelContext(isIncremental: boolean): object {
  return { self: slot(SELF), is_incremental: isIncremental };
}

export function compileModel(
  model: ModelFile,
  yaml: Described | undefined,
  context: CompileContext,
  parseFunctions: string,
): ModelNode {
  const { name, fqn, source } = model;
  const { file } = source;
  const { config: inline, ...sql } = context.renderer.file(source, modelContext(false));
  const defaults = model.isSnapshot ? { materialized: 'snapshot' } : {};
  const config = mergedConfig(modelConfigSchema, file, { defaults, yaml, inline });
  const columns = yaml?.properties.columns ?? [];
  const constraints: Constraint[] = [
    ...columns.flatMap(
      (column) => column.constraints?.map((constraint) => ({ ...constraint, columns: [column.name] })) ?? [],
    ),
    ...(yaml?.properties.constraints ?? []),
  ];

  const { hasIncrementalSql, macros = [] } = materializationOf({ config });
  const incremental = hasIncrementalSql ? context.renderer.file(source, modelContext(true)) : undefined;
  const follows = followedIn(`${sql.text}${incremental?.text ?? ''}`);
  const conflicts = configConflicts({ config, follows });
  const code = codeOnly(sql.text);
  if (code.trim() === '') conflicts.push('the model has no SQL');
  if (code.includes(';')) conflicts.push('a model is one query; put other statements in pre_hook or post_hook');
  if (fqn[0]?.includes('.')) conflicts.push("a schema's folder cannot have a dot in its name");
  if (config.contract && (columns.length === 0 || columns.some(({ data_type }) => !data_type))) {
    conflicts.push('an enforced contract needs every column in YAML, each with a data_type');
  }
  if (!config.contract && constraints.length > 0)
    conflicts.push('constraints are checked only with contract: { enforced: true }');
  if (conflicts.length > 0) failAt({ file, line: [...inline.values()][0]?.at.line }, ...conflicts);

  // dbt's hooks name the table {{ this }}.
  const hook = (text: string): string =>
    context.renderer.file({ file, text: text.replace(/\{\{\s*this\s*\}\}/g, '{{self}}') }, modelContext(false)).text;
  const [preHooks, postHooks] = [config.pre_hook.map(hook), config.post_hook.map(hook)];
  const everything = [sql.text, incremental?.text ?? '', ...preHooks, ...postHooks];
  const { tags, meta: _meta, ...behaviour } = config;
  return {
    kind: 'model',
    name,
    file,
    fqn,
    tags,
    config,
    sql,
    incrementalSql: incremental && { text: incremental.text, sourceLines: incremental.sourceLines },
    follows,
    preHooks,
    postHooks,
    constraints,
    dependsOn: inputsOf(name, everything.join('\n'), context).dependsOn,
    volatile:
      inputsOf(name, everything.slice(0, 2).join('\n'), context).volatile ||
      // A hook that only logs the time of the build elsewhere changes nothing in the model.
      [...preHooks, ...postHooks].some((text) => readsOutside(text) || (writesSelf(text) && isVolatile(text))),
    checksum: checksum(
      everything,
      behaviour,
      config.contract && [columns.map((column) => [column.name, column.data_type]), constraints],
      ...(/\bparse\./i.test(everything.join()) ? [parseFunctions] : []),
      ...overridesOf(context.project, constraints.length > 0 ? [...macros, 'bluebill_constraint_violations'] : macros),
    ),
    description: yaml?.properties.description,
    documentedColumns: columns,
  };
}
