import type { Node, SilverNode } from '../../compile/nodes.js';

/** What makes a row of one release the same row in another. */
export interface Identity {
  readonly key: readonly string[];
  /** A key has several rows by design, so it is no use to try it as unique. */
  readonly keyRepeats: boolean;
  /** For versions that are dated by the clock. Their times order them and say which has ended, and are not compared. */
  readonly span?: { readonly from: string; readonly to: string };
}

const NO_KEY: Identity = { key: [], keyRepeats: false };

export function identityOf(node: Node | undefined): Identity {
  if (node?.kind === 'silver') return silverIdentity(node);
  if (node?.kind === 'standard') return { key: node.feed.contract.cdc.key, keyRepeats: true };
  if (node?.kind !== 'model') return NO_KEY;
  const { unique_key: key, materialized } = node.config;
  return materialized === 'snapshot'
    ? { key, keyRepeats: true, span: { from: 'dbt_valid_from', to: 'dbt_valid_to' } }
    : { key, keyRepeats: false };
}

function silverIdentity(node: SilverNode): Identity {
  const own = node.feeds[0]?.contract.cdc.key ?? [];
  if (own.length === 0) return NO_KEY;
  const key = ['_entity_code', ...own];
  if (node.part === 'header') return { key, keyRepeats: false };
  if (node.part === 'line') return { key: [...key, 'line_number'], keyRepeats: false };
  const { valid_from, has_events } = node.template as { valid_from: string; has_events: boolean };
  return valid_from && !has_events
    ? { key: [...key, 'valid_from'], keyRepeats: false }
    : { key, keyRepeats: true, span: { from: 'valid_from', to: 'valid_to' } };
}
