import type { z } from 'zod';
import { ConfigError } from '../../core/diagnostics.js';
import { didYouMean } from '../../core/suggest.js';
import { hasVariable, interpolate, type Vars } from '../interpolate.js';
import { explainIssues, validate, valueAt } from '../validate.js';
import type { YamlFile } from '../yaml-file.js';
import { channelConnections } from './channels.js';
import { sourceConnections } from './sources.js';
import { targetConnections } from './targets.js';

export const connectionSchemas = { ...sourceConnections, ...targetConnections, ...channelConnections } as const;

export type ConnectionType = keyof typeof connectionSchemas;
export type Connection = z.output<(typeof connectionSchemas)[ConnectionType]>;
export type SourceConnection = z.output<(typeof sourceConnections)[keyof typeof sourceConnections]>;

/** A connection as profiles.yml declares it. Its variables are read only when a command uses it. */
export interface DeclaredConnection {
  readonly name: string;
  readonly type: ConnectionType;
  /** Throws a ConfigError when a variable is unset or a value is wrong. */
  resolve(): Connection;
}

export function declareConnection(name: string, yaml: YamlFile, vars: Vars): DeclaredConnection {
  const type = String(valueAt(yaml.data, ['type']) ?? '');
  if (!isConnectionType(type)) {
    const message = `unknown connection type "${type}"${didYouMean(type, Object.keys(connectionSchemas))}`;
    throw new ConfigError([{ at: yaml.locate('type'), message }]);
  }
  const schema = connectionSchemas[type];
  const issues = schema.safeParse(yaml.data).error?.issues.filter(({ path }) => !hasVariable(valueAt(yaml.data, path)));
  if (issues?.length) throw new ConfigError(explainIssues(issues, yaml));
  return { name, type, resolve: () => validate(schema, interpolate(yaml, vars)) };
}

function isConnectionType(type: string): type is ConnectionType {
  return Object.hasOwn(connectionSchemas, type);
}

export function isSourceType(type: ConnectionType): boolean {
  return Object.hasOwn(sourceConnections, type);
}
