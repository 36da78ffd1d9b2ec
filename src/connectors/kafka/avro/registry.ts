import { messageOf } from '../../../core/diagnostics.js';
import type { Service } from '../service.js';
import type { Schema } from './schema.js';

const NO_SUCH_SCHEMA = /"error_code"\s*:\s*40403\b/;

interface Registered {
  readonly schema?: string;
  readonly schemaType?: string;
  readonly references?: readonly { readonly subject: string; readonly version: number }[];
}

/** Gives a message's body as JSON. */
export type Decode = (body: Buffer) => string | Buffer;

/** Undefined when the registry says that it has no such schema. If it cannot say, that is an error. */
export async function decoderFor(registry: Service, id: number): Promise<Decode | undefined> {
  const registered = await registry.get<Registered>(['schemas', 'ids', id], NO_SUCH_SCHEMA);
  if (!registered) return undefined;
  const { schemaType = 'AVRO' } = registered;
  if (schemaType === 'JSON') return (body) => body;
  if (schemaType !== 'AVRO') throw new Error(`schema ${id} is ${schemaType}, and only Avro and JSON are read`);
  const references = await referencesOf(registry, registered, new Set());
  const parse = ({ schema }: Registered): Schema => JSON.parse(schema ?? '');
  const { avroToJson } = await import('./schema.js');
  try {
    return avroToJson(parse(registered), references.map(parse));
  } catch (error) {
    throw new Error(`schema ${id} of the registry cannot be used: ${messageOf(error)}`);
  }
}

/** Each comes after those that it refers to. */
async function referencesOf(registry: Service, { references }: Registered, seen: Set<string>): Promise<Registered[]> {
  const all: Registered[] = [];
  for (const { subject, version } of references ?? []) {
    if (seen.has(`${version}/${subject}`)) continue;
    seen.add(`${version}/${subject}`);
    const reference = (await registry.get<Registered>(['subjects', subject, 'versions', version])) ?? {};
    all.push(...(await referencesOf(registry, reference, seen)), reference);
  }
  return all;
}
