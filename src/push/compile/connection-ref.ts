import { ConfigError, type Position } from '../../core/diagnostics.js';
import { closest, didYouMean } from '../../core/suggest.js';
import { connectionTypesOfAllTargets } from '../../project/all-targets.js';
import type { Project } from '../../project/load.js';
import { typeNames } from '../../project/registry.js';

/**
 * The type of a connection that need exist only in some target, so that dev can do without a server while a misspelt
 * name is still caught. It is this target's own type where that is one of `types`.
 */
export function connectionType(name: string, types: readonly string[], at: Position, project: Project): string {
  const own = project.target.connections.get(name)?.type;
  if (own && types.includes(own)) return own;
  const all = connectionTypesOfAllTargets(project.dir);
  const fits = (type: string): boolean => types.includes(type);
  const type = all.get(name)?.find(fits);
  if (!type) {
    const known = [...all].filter(([, found]) => found.some(fits)).map(([other]) => other);
    const kinds = typeNames(types.map((each) => ({ type: each })));
    const message = `no target of profiles.yml has a ${kinds} connection "${name}"${didYouMean(name, known)}`;
    throw new ConfigError([{ at, message }]);
  }
  const idle = [...project.target.connections.values()].filter(
    (other) => other.type === type && isIdle(other.name, project),
  );
  const misspelt = own
    ? undefined
    : closest(
        name,
        idle.map((other) => other.name),
      );
  if (misspelt) {
    const message = `target ${project.target.name} has no connection "${name}", and nothing uses its "${misspelt}"; correct that name in profiles.yml`;
    throw new ConfigError([{ at, message }]);
  }
  return type;
}

function isIdle(name: string, { feeds, properties }: Project): boolean {
  const users = [
    ...feeds.map(({ source }) => source.connection),
    ...properties.flatMap((file) => file.properties.outputs),
    ...properties.flatMap((file) => file.properties.reconciliations.map(({ source }) => source)),
  ];
  return users.every(({ connection_ref }) => connection_ref !== name);
}
