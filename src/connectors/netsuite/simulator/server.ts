import { once } from 'node:events';
import http from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../../core/diagnostics.js';
import type { Simulation } from '../settings.js';
import { SOAP_PATH } from '../soap/envelope.js';
import { Account } from './account.js';
import { Gatekeeper } from './authenticator.js';
import type { SimulatedReply, SimulatedRequest, World } from './exchange.js';
import { answerRest } from './rest.js';
import { answerSoap } from './soap.js';

export interface Simulator extends Pick<Gatekeeper, 'token' | 'certificate'> {
  readonly url: string;
  readonly account: Account;
  /** Read at each request, so it can be changed meanwhile. */
  readonly settings: Simulation;
  /** Sees each request, when it has taken effect and before its reply is sent. */
  onExchange?: (request: SimulatedRequest, reply: SimulatedReply, inFlight: number) => void;
  stop(): Promise<void>;
}

/** Serves both of NetSuite's APIs on loopback. With a file, the account outlives it. */
export async function startSimulator(given: Simulation, file?: string): Promise<Simulator> {
  const settings = structuredClone(given);
  const world: World = { account: new Account(file), gatekeeper: new Gatekeeper(), settings };
  let inFlight = 0;

  async function serve(incoming: http.IncomingMessage, response: http.ServerResponse): Promise<void> {
    const load = inFlight;
    const body = String(await buffer(incoming));
    const elapsed = settings.latency > 0 ? sleep(settings.latency) : undefined;
    const mishap = load > settings.concurrency_limit ? 'busy' : settings.faults.shift();
    if (mishap === 'expire') world.gatekeeper.expireTokens();
    const { method = 'GET', headers } = incoming;
    const url = new URL(incoming.url ?? '/', simulator.url);
    const request = {
      method,
      url,
      headers,
      body,
      fault: mishap === 'busy' || mishap === 'unexpected' || mishap === 'forbidden' ? mishap : undefined,
    };
    const reply: SimulatedReply =
      mishap === 'unavailable'
        ? { status: 503, body: 'The account is down for maintenance.' }
        : (url.pathname === SOAP_PATH ? answerSoap : answerRest)(world, request);
    world.account.flush();
    simulator.onExchange?.(request, reply, load);
    await elapsed;
    if (mishap === 'drop') response.destroy();
    else response.writeHead(reply.status, reply.headers).end(reply.body);
  }

  const server = http.createServer((incoming, response) => {
    inFlight++;
    void serve(incoming, response)
      .catch((error) => response.writeHead(501).end(`the simulator failed: ${messageOf(error)}`))
      .finally(() => inFlight--);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const simulator: Simulator = {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    account: world.account,
    settings,
    token: world.gatekeeper.token,
    certificate: world.gatekeeper.certificate,
    async stop(): Promise<void> {
      const closed = once(server.close(), 'close');
      server.closeAllConnections();
      await closed;
    },
  };
  return simulator;
}
