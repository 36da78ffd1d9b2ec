import { ConfigError, type Diagnostic } from '../core/diagnostics.js';
import { isSecretName, registerSecret } from '../core/secrets.js';
import type { KeyPath, YamlFile } from './yaml-file.js';

export type Vars = Readonly<Record<string, unknown>>;

const ARGUMENT = String.raw`(?:"([^"]*)"|'([^']*)'|([\w.-]+))`;
// Both {{env_var "NAME" "default"}} and dbt's {{ env_var('NAME', 'default') }}, so a dbt profile can be pasted in.
const CALL = new RegExp(String.raw`\{\{\s*(env_var|var)[\s(]+${ARGUMENT}(?:[\s,]+${ARGUMENT})?[\s)]*\}\}`, 'g');

export function hasVariable(value: unknown): boolean {
  return typeof value === 'string' && /\{\{\s*(env_var|var)\b/.test(value);
}

/** Fills in `{{env_var "NAME"}}` and `{{var "name"}}` in every string, and registers the secrets among them. */
export function interpolate({ data, locate }: YamlFile, vars: Vars): YamlFile {
  const missing: Diagnostic[] = [];

  function fill(template: string, path: KeyPath): string {
    if (hasVariable(template.replace(CALL, ''))) {
      missing.push({ at: locate(...path), message: 'write a variable as {{env_var "NAME"}} or {{var "name"}}' });
    }
    return template.replace(CALL, (_call, kind: string, ...groups: (string | undefined)[]) => {
      const name = groups[0] ?? groups[1] ?? groups[2] ?? '';
      const value = (kind === 'var' ? vars[name] : process.env[name]) ?? groups[3] ?? groups[4] ?? groups[5];
      if (value === undefined) missing.push({ at: locate(...path), message: unsetMessage(kind, name) });
      else if (isSecretName(name)) registerSecret(String(value));
      return String(value ?? '');
    });
  }

  function walk(value: unknown, path: KeyPath): unknown {
    if (Array.isArray(value)) return value.map((item, index) => walk(item, [...path, index]));
    if (value !== null && typeof value === 'object') {
      return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, walk(item, [...path, key])]));
    }
    const filled = typeof value === 'string' ? fill(value, path) : value;
    if (isSecretName(String(path.at(-1))) && filled !== null) registerSecret(String(filled));
    return filled;
  }

  const filled = walk(data, []);
  if (missing.length > 0) throw new ConfigError(missing);
  return { data: filled, locate };
}

export function unsetMessage(kind: string, name: string): string {
  return kind === 'var'
    ? `variable "${name}" is not set; add it to vars in profiles.yml, pass --vars, or give a default`
    : `environment variable ${name} is not set`;
}
