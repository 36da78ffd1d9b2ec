import type { SilverNode } from '../../compile/nodes.js';
import type { Substitutes } from '../../compile/resolve.js';
import { identifier, relation } from '../../core/sql.js';
import { NodeFailure } from '../../nodes/results.js';
import type { Feed } from '../../project/feeds.js';
import { hasEvents } from '../compile/change-events.js';
import { sourceTypeOf } from '../ingest/source.js';
import type { LayerContext } from './layer.js';

/** After a failover or a restore a log may start lower, and silver would take each later change for an old one. */
export async function expectOneLog(
  node: SilverNode,
  inputs: Substitutes,
  { session, compiled }: LayerContext,
): Promise<void> {
  // Bluebill's own replication knows its server, and numbers the logs itself.
  const isReplicated = ({ source }: Feed): boolean =>
    sourceTypeOf(compiled.project.target.connections.get(source.connection.connection_ref))?.stream?.ownsLog ?? false;
  for (const feed of node.part === 'header' ? node.feeds : []) {
    const known = feed.contract.cdc.log_restarts;
    if (!hasEvents(feed) || known === 'none' || isReplicated(feed)) continue;
    const table = `standard.${feed.name}`;
    const { text } = compiled.renderer.macro('silver_log_restart', {
      key: node.key.map(identifier),
      events: inputs[table] ?? relation(table),
    });
    const [found] = await session.rows<{ restart: number; file: string }>(text);
    if (!found) continue;
    const times = [...known, new Date(found.restart).toISOString()].map((time) => `"${time}"`);
    throw new NodeFailure(
      `${found.file} has newer changes at a lower log position than those before it, as after a failover or a restore, so ${node.name} keeps its rows.\n` +
        `To apply them, set cdc.log_restarts: [${times.join(', ')}] in ${feed.inContract().file}. If the log did not start again, set it to none.`,
    );
  }
}
