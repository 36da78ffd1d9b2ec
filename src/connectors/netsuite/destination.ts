import type { Destination } from '../../push/target.js';
import type { NetSuiteConnection } from './settings.js';

/** The API is no part of the account's name, so changing it sends nothing again. */
export function netsuiteDestination({ simulate, account = '' }: NetSuiteConnection): Destination {
  return {
    // No real account id has a small letter.
    account: simulate ? 'simulated' : account,
    label: simulate ? 'simulated NetSuite' : `NetSuite ${account}`,
    load: async () => (await import('./sink.js')).netsuite,
  };
}
