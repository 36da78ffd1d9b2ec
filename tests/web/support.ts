import http from 'node:http';
import { onTestFinished } from 'vitest';
import { serve } from '../../src/web/server.js';
import type { TestProject } from '../support/project.js';

/** Serves a project on a free loopback port until the test ends. */
export async function served(project: TestProject, options = {}) {
  const { url, close } = await serve({ projectDir: project.dir, host: '127.0.0.1', port: 0, ...options });
  onTestFinished(close);

  // Unlike fetch, this sends any Host header, and leaves a byte-order mark in place.
  const request = (path: string, { headers = {}, method = 'GET' } = {}) =>
    new Promise<{ status?: number; headers: http.IncomingHttpHeaders; text: string }>((resolve, reject) => {
      const sent = http.request(url, { path, headers, method, agent: false }, async (response) => {
        const text = Buffer.concat(await response.toArray()).toString();
        resolve({ status: response.statusCode, headers: response.headers, text });
      });
      sent.on('error', reject).end();
    });

  async function json(path: string, status = 200) {
    const response = await request(path);
    if (response.status !== status) throw new Error(`${path} answered ${response.status}: ${response.text}`);
    return JSON.parse(response.text);
  }
  return { url, request, json, error: async (path: string, status: number) => (await json(path, status)).error };
}
