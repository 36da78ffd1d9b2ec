import type { CompiledProject } from '../../compile/compiled.js';
import { isBuilt, isTest } from '../../compile/nodes.js';
import { unlessWrong } from '../../core/session.js';
import type { CatalogueMemo } from '../../store/duckdb/catalogue.js';
import { readWarehouse } from '../../store/open.js';
import { opsSql } from '../../store/state/ops-sql.js';

/** The tables whose published rows are not what the project would now give, as far as the catalogue tells. */
export async function tablesBehind(
  { graph, project }: CompiledProject,
  release: CatalogueMemo,
  signal?: AbortSignal,
): Promise<string[]> {
  const published = new Map(release.publications);
  const failed = await readWarehouse(
    project.target,
    (session) =>
      unlessWrong(
        session.rows<{ name: string }>(
          opsSql('diff/ops_failed_nodes', { holding_tests: opsSql('health/ops_holding_tests') }),
        ),
      ),
    signal,
  );
  const held = new Set(
    (failed ?? [])
      .filter(({ name }) => graph.has(name))
      .map(({ name }) => graph.get(name))
      .flatMap((node) => (isTest(node) ? node.subjects : node.name)),
  );
  return graph.nodes
    .filter(isBuilt)
    .filter(({ name, checksum }) => {
      const publication = published.get(name);
      // An earlier release of Bluebill recorded no checksum.
      return (
        !publication ||
        (publication.checksum ?? checksum) !== checksum ||
        publication.version === 'frozen' ||
        held.has(name)
      );
    })
    .map(({ name }) => name);
}
