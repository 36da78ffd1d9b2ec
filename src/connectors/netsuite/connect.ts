import { createPrivateKey, type KeyObject } from 'node:crypto';
import path from 'node:path';
import { HttpClient } from '../../core/http.js';
import { isLoopback, readSettingFile } from '../../core/network.js';
import { SIMULATOR_FOLDER } from '../../store/layout.js';
import { Channel } from './channel.js';
import type { NetSuiteEndpoint } from './job.js';
import { certificateAuthorizer, tokenAuthorizer } from './rest/authorize.js';
import { RestTransport } from './rest/transport.js';
import type { NetSuiteConnection } from './settings.js';
import { jwtAlgorithm, type TokenCredentials } from './signing.js';
import { SoapTransport } from './soap/transport.js';
import type { Connect, Transport } from './transport.js';

const SIMULATOR_FILE = `${SIMULATOR_FOLDER}/netsuite.jsonl`;

export async function withTransport<T>(endpoint: NetSuiteEndpoint, work: (connect: Connect) => Promise<T>): Promise<T> {
  const closers: (() => void | Promise<void>)[] = [];
  let opened: Promise<Transport> | undefined;

  async function open(): Promise<Transport> {
    let { connection } = endpoint;
    if (connection.simulate) {
      const { startSimulator } = await import('./simulator/server.js');
      const simulator = await startSimulator(connection.simulator, path.join(endpoint.dataDir, SIMULATOR_FILE));
      closers.push(simulator.stop);
      // The real credentials, if any stand beside `simulate`, stay unused.
      const certificate = connection.client_id === undefined ? {} : simulator.certificate;
      connection = { ...connection, ...simulator.token, ...certificate, base_url: simulator.url, ca_file: undefined };
    }
    const client = new HttpClient(
      connection.timeout,
      readSettingFile('ca_file', connection.ca_file, endpoint.projectDir),
    );
    closers.unshift(() => client.close());
    const channel = new Channel(client, baseUrl(connection), { ...connection, signal: endpoint.signal });
    return transportOn(channel, connection, endpoint.projectDir);
  }

  try {
    return await work(() => {
      opened ??= open();
      return opened;
    });
  } finally {
    for (const close of closers) await close();
  }
}

export function baseUrl({ base_url, account = '' }: Pick<NetSuiteConnection, 'base_url' | 'account'>): string {
  const url = new URL(base_url ?? `https://${account.toLowerCase().replaceAll('_', '-')}.suitetalk.api.netsuite.com`);
  if (url.protocol === 'http:' && !isLoopback(url.hostname)) throw new Error('base_url must start with https://');
  return url.origin;
}

function transportOn(channel: Channel, connection: NetSuiteConnection, projectDir: string): Transport {
  // The connection's schema has made sure of the settings that its way of signing in needs.
  const token = connection as TokenCredentials;
  if (connection.api === 'soap') return new SoapTransport(channel, token, connection);
  const { client_id, certificate_id = '' } = connection;
  return new RestTransport(
    channel,
    client_id === undefined
      ? tokenAuthorizer(token)
      : certificateAuthorizer(channel, { client_id, certificate_id, key: privateKey(connection, projectDir) }),
  );
}

function privateKey({ private_key, private_key_file }: NetSuiteConnection, projectDir: string): KeyObject {
  // An environment variable often holds a key on one line.
  const pem = private_key?.replaceAll('\\n', '\n') ?? readSettingFile('private_key_file', private_key_file, projectDir);
  let key: KeyObject | undefined;
  try {
    key = createPrivateKey(pem ?? '');
  } catch {
    // The message below says more than OpenSSL's.
  }
  if (key && jwtAlgorithm(key)) return key;
  throw new Error(
    "the private key must be an RSA or EC key in PEM form, with no passphrase; it is the certificate's other half",
  );
}
