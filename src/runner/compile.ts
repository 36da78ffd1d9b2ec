import type { CompiledProject } from '../compile/compiled.js';
import { generatedConfigSchema } from '../compile/config.js';
import type { CompileContext } from '../compile/context.js';
import { compileExposures, withExposures } from '../compile/exposures.js';
import { CycleError, Graph } from '../compile/graph.js';
import { Names } from '../compile/names.js';
import { isTest, type Node, type NodeGraph } from '../compile/nodes.js';
import { parseFunctions } from '../compile/parse-functions.js';
import { collectProperties, type Described, mergedConfig } from '../compile/properties.js';
import { Renderer } from '../compile/template/renderer.js';
import { withHookReaders } from '../compile/volatile.js';
import { ConfigError, Problems } from '../core/diagnostics.js';
import { compileBronze } from '../feeds/compile/bronze.js';
import { type Document, groupDocuments, tablesOf } from '../feeds/compile/documents.js';
import { compileSilver } from '../feeds/compile/silver.js';
import { compileStandard } from '../feeds/compile/standard.js';
import { compileModel, type ModelFile, modelFiles } from '../models/compile.js';
import { compileSeed, seedName } from '../models/seeds/compile.js';
import { compileSource, type SourceTable, sourceTables } from '../models/sources.js';
import { compileTests } from '../models/tests/compile/index.js';
import type { Project } from '../project/load.js';
import { compilePushes } from '../push/compile/documents.js';
import { compileOutputs } from '../push/compile/outputs.js';
import { compileReconciliations } from '../push/compile/reconciliations.js';

interface Declarations {
  readonly documents: readonly Document[];
  readonly models: readonly ModelFile[];
  readonly sources: readonly SourceTable[];
}

/** Renders every template and checks every reference. Opens no database. Throws one ConfigError with all problems. */
export function compileProject(project: Project): CompiledProject {
  const problems = new Problems();
  const names = new Names();
  const context = { project, names, problems, renderer: new Renderer(project, names) };
  const declarations = declareNames(context);
  const { documents, models, sources } = declarations;
  const described = collectProperties(context);
  const functionsSql = parseFunctions(context);

  const steps: (() => Node | Node[])[] = [
    ...project.seedFiles.map((file) => () => compileSeed(file, described.get(seedName(file)), context)),
    ...sources.map((source) => () => compileSource(source, context)),
    ...project.feeds.map(
      (feed) => () => describe([compileBronze(feed, context), compileStandard(feed, context, functionsSql)], described),
    ),
    ...documents.map((document) => () => describe(compileSilver(document, context), described)),
    ...models.map((model) => () => compileModel(model, described.get(model.name), context, functionsSql)),
  ];
  const nodes = [
    ...steps.flatMap((step) => problems.attempt(step) ?? []),
    ...compileTests({ described, sources, models }, context),
  ];
  const exposures = compileExposures(nodes, context);
  const pushes = compilePushes(documents, context);
  const outputs = compileOutputs(nodes, pushes, context);
  const reconciliations = compileReconciliations(context);
  problems.throwIfAny();
  const graph = toGraph(withoutDisabled(withExposures(withHookReaders(nodes), exposures)));
  return { project, graph, exposures, pushes, outputs, reconciliations, functionsSql, renderer: context.renderer };
}

function declareNames({ project, names, problems }: CompileContext): Declarations {
  const declare = (name: string, file: string): void => problems.attempt(() => names.declare(name, file));
  const documents = groupDocuments(project.feeds, problems);
  for (const document of documents) {
    for (const table of tablesOf(document)) declare(table, document.feeds[0].inContract().file);
    names.declareDocument(
      document.name,
      document.feeds.map(({ name }) => `standard.${name}`),
    );
  }
  for (const feed of project.feeds) {
    for (const layer of ['bronze', 'standard']) declare(`${layer}.${feed.name}`, feed.inContract().file);
  }
  for (const file of project.seedFiles) declare(seedName(file), file);
  const models = modelFiles(project);
  for (const { name, source } of models) declare(name, source.file);
  const sources = sourceTables(project);
  for (const { name, locate } of sources) problems.attempt(() => names.declareSource(name, locate('name')));
  return { documents, models, sources };
}

/** Adds what model YAML says about generated models. */
function describe(nodes: readonly Node[], described: ReadonlyMap<string, Described>): Node[] {
  return nodes.map((node) => {
    const yaml = described.get(node.name);
    if (!yaml) return node;
    const { tags } = mergedConfig(generatedConfigSchema, node.file, { yaml });
    const { description = node.description, columns } = yaml.properties;
    return { ...node, tags: [...new Set([...node.tags, ...tags])], description, documentedColumns: columns };
  });
}

/** A disabled model takes its tests with it. Anything else that reads it is a mistake. */
function withoutDisabled(nodes: readonly Node[]): Node[] {
  const disabled = new Set(nodes.filter((node) => 'config' in node && !node.config.enabled).map(({ name }) => name));
  const problems = new Problems();
  const kept = nodes.filter((node) => {
    if (disabled.has(node.name)) return false;
    const missing = node.dependsOn.filter((name) => disabled.has(name));
    if (!isTest(node))
      for (const name of missing) problems.add({ file: node.file }, `reads ${name}, which is disabled`);
    return missing.length === 0;
  });
  problems.throwIfAny();
  return kept;
}

function toGraph(nodes: readonly Node[]): NodeGraph {
  try {
    return new Graph(nodes);
  } catch (error) {
    if (!(error instanceof CycleError)) throw error;
    const file = nodes.find(({ name }) => name === error.path[0])?.file;
    throw new ConfigError([{ at: file ? { file } : undefined, message: error.message }]);
  }
}
