import fs from 'node:fs';
import path from 'node:path';
import { ConfigError, messageOf } from '../core/diagnostics.js';
import type { CompiledProject } from './compiled.js';
import { materialization, type Node, resourceType } from './nodes.js';

export const TARGET_FOLDER = 'target';
export const MANIFEST_FILE = 'manifest.json';
export const RUN_RESULTS_FILE = 'run_results.json';

export interface ManifestNode {
  readonly name: string;
  readonly resource_type: string;
  readonly materialized: string;
  readonly path: string;
  readonly fqn: readonly string[];
  readonly tags: readonly string[];
  readonly description?: string;
  readonly columns?: readonly { name: string; data_type?: string; description?: string }[];
  readonly config?: object;
  readonly depends_on: readonly string[];
  readonly checksum: string;
}

export interface Manifest {
  readonly metadata: { readonly manifest_version: 1; readonly target: string };
  readonly nodes: Readonly<Record<string, ManifestNode>>;
}

export function manifestNode(node: Node): ManifestNode {
  return {
    name: node.name,
    resource_type: resourceType(node),
    materialized: materialization(node),
    path: node.file,
    fqn: node.fqn,
    tags: node.tags,
    description: node.description,
    columns: node.documentedColumns?.map(({ name, data_type, description }) => ({ name, data_type, description })),
    config: 'config' in node ? node.config : undefined,
    depends_on: node.dependsOn,
    checksum: node.checksum,
  };
}

export function toManifest({ graph, project }: CompiledProject): Manifest {
  return {
    metadata: { manifest_version: 1, target: project.target.name },
    nodes: Object.fromEntries(graph.nodes.map((node) => [node.name, manifestNode(node)])),
  };
}

/** The artifacts of an earlier run, read only if a selector asks. */
export interface PreviousState {
  checksums(): ReadonlyMap<string, string>;
  statuses(): ReadonlyMap<string, string>;
}

/** `state` is a folder of artifacts. Without one, `result:` looks at the project's last run. */
export function previousState(projectDir: string, state?: string): PreviousState {
  const folder =
    state === undefined ? path.join(projectDir, TARGET_FOLDER) : state.replace(/(^|[/\\])manifest\.json$/, '$1.');
  return {
    checksums() {
      if (state === undefined)
        throw new ConfigError('state: needs --state, a folder with the manifest.json to compare with');
      return readArtifact(
        folder,
        MANIFEST_FILE,
        ({ nodes }: Manifest) => new Map(Object.values(nodes).map(({ name, checksum }) => [name, checksum])),
      );
    },
    statuses: () =>
      readArtifact(
        folder,
        RUN_RESULTS_FILE,
        ({ results }: { results: { name: string; status: string }[] }) =>
          new Map(results.map(({ name, status }) => [name, status])),
      ),
  };
}

export function readArtifact<Artifact, Result>(
  folder: string,
  name: string,
  use: (artifact: Artifact) => Result,
): Result {
  const file = path.join(folder, name);
  if (!fs.existsSync(file)) throw new ConfigError(`${file} does not exist; a run writes it`);
  try {
    return use(JSON.parse(fs.readFileSync(file, 'utf8').replace(/^\ufeff/, '')));
  } catch (error) {
    throw new ConfigError(`${file} is not a ${name} that Bluebill wrote: ${messageOf(error)}`);
  }
}
