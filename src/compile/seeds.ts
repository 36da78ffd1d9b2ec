import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { baseName } from '../project/load.js';
import { checksum } from './checksum.js';
import { seedConfigSchema } from './config.js';
import type { CompileContext } from './context.js';
import type { SeedNode } from './nodes.js';
import { type Described, mergedConfig } from './properties.js';

export function seedName(file: string): string {
  return `reference.${baseName(file)}`;
}

export function compileSeed(file: string, yaml: Described | undefined, { project }: CompileContext): SeedNode {
  const config = mergedConfig(seedConfigSchema, file, { yaml });
  const content = createHash('sha256')
    .update(fs.readFileSync(path.join(project.dir, file)))
    .digest('hex');
  return {
    kind: 'seed',
    name: seedName(file),
    file,
    fqn: ['reference', ...file.split('/').slice(1, -1), baseName(file)],
    tags: config.tags,
    config,
    dependsOn: [],
    // The last part changes when a release reads seeds differently.
    checksum: checksum(content, config.column_types, config.delimiter, 'all dates'),
    description: yaml?.properties.description,
    documentedColumns: yaml?.properties.columns,
  };
}
