import { groupBy } from '../core/collections.js';
import { valueAt } from './validate.js';
import { readYaml } from './yaml-file.js';

/** By connection name, the types that it has in any target of profiles.yml. */
export function connectionTypesOfAllTargets(dir: string): Map<string, string[]> {
  const [profile] = Object.values(readYaml(dir, 'profiles.yml').data as object);
  const declared = Object.values(profile.outputs).flatMap((target) =>
    Object.entries(valueAt(target, ['connections']) ?? {}),
  );
  return new Map(
    Array.from(
      groupBy(declared, ([name]) => name),
      ([name, all]) => [name, all.map(([, connection]) => String(valueAt(connection, ['type'])))],
    ),
  );
}
