import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import { expect, inject, it, onTestFinished } from 'vitest';
import { HOST, makeCertificate, scratchDir } from '../services/servers/process.js';
import { lines, TestProject } from '../support/project.js';

const TOKEN = 'dapi-right-0123456789';
const HTTP_PATH = '/sql/protocolv1/o/1/0101-abc';

/** Not Databricks: only its TLS, path and token, in front of Apache Spark. */
async function gateway() {
  const dir = scratchDir('gateway');
  const { cert, key } = makeCertificate(dir);
  const [paths, used] = [new Set(), new Set()];
  const server = https.createServer(
    { cert: fs.readFileSync(cert), key: fs.readFileSync(key) },
    async (request, response) => {
      paths.add(request.url);
      const body = Buffer.concat(await request.toArray());
      // As a load balancer does that closes an idle socket just as it is used again.
      if (used.has(request.socket) && body.includes('ExecuteStatement')) return void request.socket.destroy();
      used.add(request.socket);
      if (request.headers.authorization !== `Bearer ${TOKEN}`) return void response.writeHead(401).end();
      const headers = {
        'content-type': request.headers['content-type'],
        'content-length': request.headers['content-length'],
      };
      const onward = http.request(inject('spark').url, { method: 'POST', auth: 'bluebill:none', headers }, (answer) =>
        answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
      );
      onward.end(body);
    },
  );
  await once(server.listen(0, HOST), 'listening');
  onTestFinished(() => {
    server.close().closeAllConnections();
    fs.rmSync(dir, { recursive: true });
  });
  return { paths, cert, output: { type: 'databricks', host: HOST, port: server.address().port, http_path: HTTP_PATH } };
}

it('reaches a cluster over TLS with a token, where it has another name for the data folder', async () => {
  const { paths, cert, output } = await gateway();
  const project = new TestProject().write('seeds/rates.csv', lines('code,rate', 'SEK,0.0871'));
  const use = (settings: object) =>
    project.write('profiles.yml', {
      test: { outputs: { dev: { ...output, ca_file: cert, token: TOKEN, schema_prefix: 'gateway_', ...settings } } },
    });
  fs.mkdirSync(project.path('data'));
  fs.symlinkSync(project.path('data'), project.path('their mount'));

  use({ cluster_dir: `file://${project.path('their mount')}/` });
  expect((await project.cli(0, 'debug')).text).toMatch(/ok +cluster: https/);
  await project.cli(0, 'seed');
  expect(await project.rows('from reference.rates')).toEqual(['SEK|0.0871']);
  expect([...paths]).toEqual([HTTP_PATH]);

  use({ cluster_dir: project.path('elsewhere') });
  expect((await project.cli(1, 'debug')).text).toContain(
    'The cluster must see data_dir, under the name in cluster_dir.',
  );
  use({ ca_file: undefined });
  expect((await project.cli(1, 'debug')).text).toMatch(/self.signed certificate/);
  use({ token: 'dapi-wrong-9876543210' });
  const { text } = await project.cli(1, 'debug');
  expect(text).toMatch(/401/);
  expect(text).not.toContain('9876543210');
});
