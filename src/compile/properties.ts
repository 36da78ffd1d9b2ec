import type { z } from 'zod';
import { ConfigError, type Position } from '../core/diagnostics.js';
import { list } from '../core/scalars.js';
import type { ModelProperties } from '../project/properties-schema.js';
import { validate } from '../project/validate.js';
import { below, type Locator } from '../project/yaml-file.js';
import type { CompileContext } from './context.js';
import type { Rendered } from './template/renderer.js';

/** What YAML says about one model, seed or snapshot. */
export interface Described {
  readonly properties: ModelProperties;
  readonly locate: Locator;
}

/** By `schema.name`. */
export function collectProperties({ project, names, problems }: CompileContext): Map<string, Described> {
  const described = new Map<string, Described>();
  for (const file of project.properties) {
    for (const [section, schema] of [
      ['models', ''],
      ['seeds', 'reference.'],
      ['snapshots', 'snapshots.'],
    ] as const) {
      file.properties[section].forEach((properties, index) => {
        const locate = below(file.locate, section, index);
        // A bare name that several schemas share means the one in whose folder the YAML lies.
        const home = schema || `${locate().file.split('/')[1]}.`;
        const name =
          names.find(home + properties.name) ?? problems.attempt(() => names.resolve(properties.name, locate('name')));
        const twin = name && described.get(name);
        if (twin) problems.add(locate('name'), `${name} is already described in ${twin.locate().file}`);
        else if (name) described.set(name, { properties, locate });
      });
    }
  }
  return described;
}

/** Reads the other names that dbt has for some settings. */
function canonical(key: string, value: unknown): [string, unknown] {
  if (key === 'invalidate_hard_deletes') return ['hard_deletes', String(value) === 'true' ? 'invalidate' : 'ignore'];
  return [key.replace(/^\+/, '').replace(/-hook$/, '_hook'), value];
}

/** Merges a node's settings. `{{config}}` wins over YAML, which wins over the defaults; tags add up. */
export function mergedConfig<Schema extends z.ZodType>(
  schema: Schema,
  file: string,
  layers: {
    defaults?: object;
    yaml?: Pick<Described, 'locate'> & { properties: { config?: object; tags?: string[] } };
    inline?: Rendered['config'];
  },
): z.output<Schema> {
  const { defaults, yaml, inline = new Map() } = layers;
  const data: Record<string, unknown> = { ...defaults };
  const positions = new Map<PropertyKey | undefined, Position>();
  const tags = [...(yaml?.properties.tags ?? [])];
  const settings = [
    ...Object.entries(yaml?.properties.config ?? {}).map(
      ([key, value]) => [key, { value, at: yaml?.locate('config', key) }] as const,
    ),
    ...inline,
  ];
  for (const [written, setting] of settings) {
    const [key, value] = canonical(written, setting.value);
    positions.set(key, setting.at);
    if (key === 'tags') tags.push(...validate(list, { data: value, locate: () => setting.at }));
    else data[key] = value;
  }
  return validate(schema, {
    data: { ...data, tags: [...new Set(tags)] },
    locate: (key) => positions.get(key) ?? { file },
  });
}

export function failAt(at: Position, ...messages: string[]): never {
  throw new ConfigError(messages.map((message) => ({ at, message })));
}
