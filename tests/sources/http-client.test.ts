import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { HttpClient, readBody } from '../../src/core/http.js';
import { httpServer } from './support/http-server.js';

/** The server says that it closes a connection after two idle seconds. It never does, so only the client can. */
async function keptAlive() {
  const sockets = [];
  const server = await httpServer(async ({ query }, response) => {
    sockets.push(response.socket);
    response.setHeader('connection', 'keep-alive').setHeader('keep-alive', 'timeout=2');
    await sleep(Number(query.wait));
    response.on('finish', () => setImmediate(() => sockets.at(-1).setTimeout(0)));
    return 'answer';
  });
  const client = new HttpClient(60_000);
  onTestFinished(() => client.close());
  const get = async (wait = 0) =>
    String(await readBody(await client.send({ url: new URL(`${server.url}/?wait=${wait}`) }), 1));
  return { sockets, get };
}

test('gives up an idle connection that the server is about to close', async () => {
  const { sockets, get } = await keptAlive();
  await get();
  await expect.poll(() => sockets[0].destroyed, { timeout: 20_000 }).toBe(true);
  expect(await get()).toBe('answer');
});

test('waits for an answer for longer than a connection may be idle', async () => {
  const { get } = await keptAlive();
  await get();
  expect(await get(1500)).toBe('answer');
});
