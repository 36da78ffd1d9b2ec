import path from 'node:path';
import { ConfigError, Problems } from '../core/diagnostics.js';
import { didYouMean } from '../core/suggest.js';
import { hasVariable, interpolate, type Vars } from './interpolate.js';
import type { ConnectionSettings, ConnectorType } from './registry.js';
import { explainIssues, validate, valueAt } from './validate.js';
import { below, type YamlFile } from './yaml-file.js';

/** A connection as profiles.yml declares it. Its variables are read only when a command uses it. */
export interface DeclaredConnection {
  readonly name: string;
  readonly type: string;
  readonly connector: ConnectorType;
  /** Throws a ConfigError when a variable is unset or a value is wrong. */
  resolve(): ConnectionSettings;
  /** One setting as it is written. It needs only its own variables, so none of the secrets. */
  setting(key: string): string | undefined;
}

export function declareConnection(
  name: string,
  yaml: YamlFile,
  vars: Vars,
  connectors: readonly ConnectorType[],
): DeclaredConnection {
  const type = String(valueAt(yaml.data, ['type']) ?? '');
  const connector = connectors.find((each) => each.type === type);
  if (!connector) {
    const message = `unknown connection type "${type}"${didYouMean(
      type,
      connectors.map((each) => each.type),
    )}`;
    throw new ConfigError([{ at: yaml.locate('type'), message }]);
  }
  const schema = connector.settings;
  const issues = schema.safeParse(yaml.data).error?.issues.filter(({ path }) => !hasVariable(valueAt(yaml.data, path)));
  if (issues?.length) throw new ConfigError(explainIssues(issues, yaml));
  function setting(key: string): string | undefined {
    const { data } = interpolate({ data: valueAt(yaml.data, [key]), locate: below(yaml.locate, key) }, vars);
    return data === undefined || data === null ? undefined : String(data).trim();
  }
  return { name, type, connector, resolve: () => validate(schema, interpolate(yaml, vars)), setting };
}

/** The absolute path of a connection's root, if it lies on this machine. An unset variable is reported elsewhere. */
export function localFolderOf(connection: DeclaredConnection, projectDir: string): string | undefined {
  const { source } = connection.connector;
  const settings = source?.localFolder && new Problems().attempt(() => connection.resolve());
  const folder = settings && source?.localFolder?.(settings);
  return folder === undefined ? undefined : path.resolve(projectDir, folder);
}
