import { z } from 'zod';
import { contractSchema } from './contract-schema.js';
import { masterSchema } from './master-schema.js';
import { modelYamlSchema } from './outputs-schema.js';
import { profileSchema, targetSchema } from './profiles.js';
import { feedBlocks, type Registry } from './registry.js';
import { sourceSchema } from './source-schema.js';

type Json = Record<string, unknown>;

/** The schemas that editors complete our YAML files from, by name. */
export function jsonSchemas(modelConfig: z.ZodType, registry: Registry): Record<string, Json> {
  const connections = z.record(z.string(), z.union(registry.connectors.map(({ settings }) => settings))).optional();
  const output = z.union(registry.engines.map((engine) => targetSchema(engine).extend({ connections })));
  const profile = profileSchema.extend({ outputs: z.record(z.string(), output) });
  const models = modelYamlSchema.shape.models.unwrap().element.extend({ config: modelConfig.optional() });
  return {
    profiles: toJson(z.record(z.string(), profile), { hasVariables: true }),
    source: toJson(sourceSchema(feedBlocks(registry)), { hasVariables: true }),
    contract: toJson(contractSchema),
    master: toJson(masterSchema),
    properties: toJson(modelYamlSchema.extend({ models: z.array(models).optional() })),
  };
}

function toJson(schema: z.ZodType, { hasVariables = false } = {}): Json {
  const json = z.toJSONSchema(schema, { io: 'input', target: 'draft-7', unrepresentable: 'any' });
  return hasVariables ? (allowVariables(json) as Json) : json;
}

/** Any value with a fixed form may also be written as `{{env_var "NAME"}}`. */
function allowVariables(node: unknown): unknown {
  if (Array.isArray(node)) return node.map(allowVariables);
  if (node === null || typeof node !== 'object') return node;
  const copy: Json = Object.fromEntries(Object.entries(node).map(([key, value]) => [key, allowVariables(value)]));
  const isFixed =
    typeof copy.type === 'string' && copy.type !== 'object' && copy.type !== 'array' && !('const' in copy);
  const isFree = copy.type === 'string' && !('pattern' in copy || 'enum' in copy || 'format' in copy);
  return isFixed && !isFree
    ? { description: copy.description, anyOf: [copy, { type: 'string', pattern: '\\{\\{' }] }
    : copy;
}
