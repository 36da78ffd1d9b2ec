import { netsuiteDestination } from '../connectors/netsuite/destination.js';
import type { TargetConnection } from './connections.js';
import type { Destination, PushTarget } from './target.js';

const DESTINATIONS = { netsuite: netsuiteDestination } as const;

/** For work on the push state alone, which needs none of a connection's secrets. */
export async function loadTarget(): Promise<PushTarget> {
  return (await import('../connectors/netsuite/sink.js')).netsuite;
}

export function destinationOf(connection: TargetConnection): Destination {
  return DESTINATIONS[connection.type](connection);
}
