import { once } from 'node:events';
import { SMTPServer } from 'smtp-server';
import { expect, onTestFinished, vi } from 'vitest';
import { parse } from 'yaml';
import { httpServer } from '../sources/support/http-server.js';
import { fixture, invoice, lines, money, TestProject } from '../support/project.js';
import { selfSigned } from './certificate.js';

export const certificate = selfSigned();

export const FEED = 'billing_north_n1_invoice';

export const invoices = (...rows: string[]) => lines('id,amount', ...rows);

export function invoiceProject(output = {}, contract = {}) {
  return new TestProject(output).feed('a', invoice([money()], contract));
}

/** A webhook receiver. Set `status` to make it fail. */
export async function receiver(type = 'webhook', settings = {}) {
  const hook = { status: 200, received: [], tries: 0 };
  const server = await httpServer((request, response) => {
    hook.tries++;
    response.statusCode = hook.status;
    if (hook.status < 300) hook.received.push(JSON.parse(request.body));
    return hook.status < 300 ? 'ok' : `cannot POST ${request.path}`;
  });
  return Object.assign(hook, {
    requests: server.requests,
    connection: { type, url: `${server.url}/services/T0/B0/very-secret-token`, retry_delay: '1ms', ...settings },
    told: () =>
      hook.received.map(({ event, rule, alerts }) => `${event} ${rule} ${alerts.map((a) => a.subject)}`.trim()),
  });
}

export async function mailServer(options = {}) {
  const mails = [];
  const server = new SMTPServer({
    ...certificate,
    authOptional: true,
    disableReverseLookup: true,
    closeTimeout: 10,
    async onData(stream, session, done) {
      const text = Buffer.concat(await stream.toArray()).toString();
      const to = session.envelope.rcptTo.map(({ address }) => address);
      mails.push({ text: text.replaceAll('=\r\n', ''), to, secure: session.secure, user: session.user });
      done();
    },
    ...options,
  }).on('error', () => undefined);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const { port } = server.server.address();
  const connection = { type: 'smtp', host: '127.0.0.1', port, from: 'bluebill@example.test', to: 'ops@example.test' };
  return { mails, connection: { ...connection, retry_delay: '1ms' } };
}

/** Adds settings to the project's target, as if it had been made with them. */
export function configure(project: TestProject, { connections = {}, ...settings }) {
  const profiles = parse(project.read('profiles.yml'));
  const { dev } = profiles.test.outputs;
  Object.assign(dev, settings, { connections: { ...dev.connections, ...connections } });
  return project.write('profiles.yml', profiles);
}

/** Gives each test of a file a project that has loaded one invoice, for 10.00. */
export const loadedFixture = () =>
  fixture(async () => {
    const project = invoiceProject().deliver('a/1.csv', invoices('1,10.00'));
    await project.run();
    return project;
  });

/** Moves the clock of this process, and leaves timers alone. */
export function travel(hours: number) {
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + hours * 3_600_000, shouldAdvanceTime: true });
  onTestFinished(() => void vi.useRealTimers());
}

export const travelTo = (time: number) => travel((time - Date.now()) / 3_600_000);

export const eventually = (look: () => unknown) => expect.poll(look, { timeout: 60_000, interval: 20 });
