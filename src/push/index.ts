import type { TargetConnection } from '../project/connections/targets.js';
import { netsuiteDestination } from './netsuite/destination.js';
import type { Destination, PushTarget } from './target.js';

const DESTINATIONS = { netsuite: netsuiteDestination } as const;

/** For work on the ledger alone, which needs none of a connection's secrets. */
export async function loadTarget(): Promise<PushTarget> {
  return (await import('./netsuite/index.js')).netsuite;
}

export function destinationOf(connection: TargetConnection): Destination {
  return DESTINATIONS[connection.type](connection);
}
