import type { Sender } from '../../push/sink.js';
import type { Connector } from '../connector.js';
import { compilePayloads } from './compile/payloads.js';
import { type NetSuiteConnection, netsuiteConnection } from './settings.js';

export const netsuite: Connector<NetSuiteConnection> = {
  type: 'netsuite',
  settings: netsuiteConnection,
  sink: { documents: { compile: compilePayloads }, isSlow: true, load: loadSender },
};

async function loadSender(): Promise<Sender> {
  const { recordSender } = await import('../../push/records/sender.js');
  return recordSender<NetSuiteConnection>({
    // The API is no part of the id, so changing it sends nothing again. No real account id has a small letter.
    accountOf: ({ simulate, account = '' }) =>
      simulate ? { id: 'simulated', label: 'simulated NetSuite' } : { id: account, label: `NetSuite ${account}` },
    load: async () => (await import('./client.js')).client,
  });
}
