import type { z } from 'zod';
import { ConfigError, type Diagnostic } from '../core/diagnostics.js';
import { closest, didYouMean } from '../core/suggest.js';
import type { KeyPath, YamlFile } from './yaml-file.js';

type Issue = z.core.$ZodIssue;

/** Checks YAML against a schema. Throws a ConfigError with every problem, each at its line. */
export function validate<Schema extends z.ZodType>(schema: Schema, yaml: YamlFile): z.output<Schema> {
  const result = schema.safeParse(yaml.data);
  if (result.success) return result.data;
  throw new ConfigError(explainIssues(result.error.issues, yaml));
}

export function explainIssues(issues: readonly Issue[], yaml: YamlFile): Diagnostic[] {
  const flat = issues.flatMap(openUnion);
  // A misspelt key is also a missing key; one message is enough.
  const misspelt = new Set(
    flat.flatMap((issue) =>
      issue.code === 'unrecognized_keys'
        ? issue.keys.map((key) => [...issue.path, closest(key, issue.message.split(' '))].join('.'))
        : [],
    ),
  );
  return flat
    .filter(({ path }) => valueAt(yaml.data, path) !== undefined || !misspelt.has(path.join('.')))
    .flatMap((issue) => explain(issue, yaml));
}

/** Of a union's branches, the one whose shape fitted has the useful complaints. */
function openUnion(issue: Issue): Issue[] {
  if (issue.code !== 'invalid_union') return [issue];
  const fitted = issue.errors.filter((branch) =>
    branch.some((i) => i.path.length > 0 || i.code === 'unrecognized_keys'),
  );
  const [branch] = fitted.sort((a, b) => a.length - b.length);
  return branch?.flatMap((inner) => openUnion({ ...inner, path: [...issue.path, ...inner.path] })) ?? [issue];
}

const KINDS: Readonly<Record<string, string>> = {
  object: 'keys and values',
  record: 'keys and values',
  array: 'a list',
};

function explain(issue: Issue, { data, locate }: YamlFile): Diagnostic[] {
  if (issue.code === 'unrecognized_keys') {
    return issue.keys.map((key) => ({
      at: locate(...issue.path, key),
      message: `unknown key "${key}"${didYouMean(key, issue.message.split(' '))}`,
    }));
  }
  const at = locate(...issue.path);
  const key = issue.path.findLast((step) => typeof step === 'string');
  const subject = key === undefined ? 'the file' : `"${key}"`;
  const value = valueAt(data, issue.path);
  if (issue.code === 'custom') return [{ at, message: issue.message }];
  if (value === undefined) return [{ at, message: `${subject} is missing` }];
  if (value === null) return [{ at, message: `${subject} has no value` }];
  if (issue.code === 'invalid_value') {
    const message = `${subject} cannot be "${value}"${didYouMean(String(value), issue.values.map(String))}`;
    return [{ at, message }];
  }
  if (issue.code === 'invalid_type' && issue.expected in KINDS) {
    return [{ at, message: `${subject} must hold ${KINDS[issue.expected]}` }];
  }
  return [{ at, message: `${subject}: ${issue.message.replace(/^Invalid input: /, '')}` }];
}

export function valueAt(data: unknown, path: KeyPath): unknown {
  return path.reduce<unknown>((value, step) => (value as Record<PropertyKey, unknown> | null)?.[step], data);
}
