// The last step of the build: writes schemas/*.json from the same definitions that validate the YAML files, and
// bundles the dashboard and the command line. Nothing in this folder is shipped.
import fs from 'node:fs';
import path from 'node:path';
import { modelConfigSchema } from '../models/materializations/registry.js';
import { packageDir } from '../project/files.js';
import { jsonSchemas } from '../project/json-schemas.js';
import { REGISTRY } from '../runner/load.js';
import { bundleBrowserCode } from './browser.js';
import { bundleCommandLine } from './command-line.js';

const bundled = Promise.all([bundleBrowserCode(), bundleCommandLine()]);
const folder = path.join(packageDir, 'schemas');
fs.mkdirSync(folder, { recursive: true });
for (const [name, schema] of Object.entries(jsonSchemas(modelConfigSchema, REGISTRY))) {
  fs.writeFileSync(path.join(folder, `${name}.json`), `${JSON.stringify(schema, null, 2)}\n`);
}
// npm makes an installed command executable, but not one in a checkout.
fs.chmodSync(path.join(packageDir, 'dist/cli/main.js'), 0o755);
await bundled;
