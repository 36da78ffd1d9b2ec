import { testConfigSchema } from '../../../compile/config.js';
import { type CompileContext, inputsOf } from '../../../compile/context.js';
import type { DataTestNode } from '../../../compile/nodes.js';
import { failAt, mergedConfig } from '../../../compile/properties.js';
import { slot } from '../../../compile/slots.js';
import { checksum } from '../../../core/checksum.js';
import { ConfigError, type Position } from '../../../core/diagnostics.js';
import { identifier, literal } from '../../../core/sql.js';
import { didYouMean } from '../../../core/suggest.js';
import { namePart } from '../../../project/feeds.js';
import type { DeclaredTest } from './declared.js';

type Entries = Readonly<Record<string, unknown>>;

const ALIASES: Readonly<Record<string, string>> = {
  'dbt_utils.expression_is_true': 'expression',
  'dbt_utils.accepted_range': 'range',
  'dbt_utils.unique_combination_of_columns': 'unique_combination',
  expression_is_true: 'expression',
  accepted_range: 'range',
  unique_combination_of_columns: 'unique_combination',
};

/** Built-in tests that would check nothing without one of these arguments. */
const NEEDS_ONE_OF: Readonly<Record<string, readonly string[]>> = {
  range: ['min_value', 'max_value'],
  row_count: ['min_value', 'max_value', 'equals'],
  unique_combination: ['combination_of_columns', 'columns'],
};

/** A generic test is the macro `test_<name>`, given `model`, `column_name` and its own arguments. */
export function compileGenericTest(declared: DeclaredTest, context: CompileContext): DataTestNode {
  const { subject, locate } = declared;
  const at = locate();
  const { generic, body } = openEntry(declared, context);
  const { name: ownName, description, config: nested, arguments: named, ...loose } = body;
  const isSetting = ([key]: [string, unknown]): boolean => key in testConfigSchema.shape;
  const settings = { ...Object.fromEntries(Object.entries(loose).filter(isSetting)), ...(nested as Entries) };
  const given = {
    ...Object.fromEntries(Object.entries(loose).filter((entry) => !isSetting(entry))),
    ...(named as Entries),
  };
  const yaml = { properties: { config: settings, tags: [...declared.tags] }, locate: () => at };
  const { where } = mergedConfig(testConfigSchema, at.file, { yaml });

  const { column_name: column = declared.column, ...rest } = given;
  const conditions = [declared.scope, where].filter(Boolean).map((condition) => `(${condition})`);
  const { text, config: inMacro } = renderTest(generic, at, context, {
    ...checkedArguments(generic, adapted(generic, rest, column), at, context),
    model: conditions.length > 0 ? `(select * from ${slot(subject)} where ${conditions.join(' and ')})` : slot(subject),
    // As in dbt, column_name may be an expression such as lower(email).
    ...(column === undefined
      ? {}
      : {
          column_name:
            /[(|]|::/.test(String(column)) && column !== declared.column ? column : identifier(String(column)),
        }),
  });
  const defaults = Object.fromEntries([...inMacro].map(([key, { value }]) => [key, value]));
  const config = mergedConfig(testConfigSchema, at.file, { defaults, yaml });
  const shortName = String(
    ownName ??
      [generic, declared.label, column]
        .filter(Boolean)
        .map((part) => namePart(String(part)))
        .join('_'),
  );
  const inputs = inputsOf('', text, context);
  return {
    kind: 'test',
    generic,
    name: `test.${shortName}`,
    file: at.file,
    fqn: ['test', shortName],
    tags: config.tags,
    description: description === undefined ? undefined : String(description),
    config,
    sql: { text, sourceLines: text.split('\n').map(() => at.line ?? 1) },
    subjects: [subject],
    dependsOn: [...new Set([subject, ...inputs.dependsOn])],
    volatile: inputs.volatile,
    checksum: checksum(text, config),
  };
}

function openEntry({ entry, locate }: DeclaredTest, { project }: CompileContext): { generic: string; body: Entries } {
  const { test_name, ...flat } = typeof entry === 'string' ? { test_name: entry } : entry;
  const [first, ...others] = test_name === undefined ? Object.entries(flat) : [[String(test_name), flat] as const];
  if (!first || others.length > 0 || typeof (first[1] ?? {}) !== 'object' || Array.isArray(first[1])) {
    failAt(locate(), 'a test is its name alone, or its name with the arguments indented below it');
  }
  const generic = ALIASES[first[0]] ?? first[0];
  if (!project.macros.has(`test_${generic}`)) {
    const known = [...project.macros.keys()]
      .filter((name) => name.startsWith('test_'))
      .map((name) => name.slice('test_'.length));
    failAt(locate(), `unknown test "${first[0]}"${didYouMean(generic, known)}`);
  }
  return { generic, body: (first[1] ?? {}) as Entries };
}

/** Conveniences of the built-in tests that a template cannot express. */
function adapted(generic: string, given: Entries, column: unknown): Entries {
  const each = (keys: string[], adapt: (value: unknown) => unknown): Entries => ({
    ...given,
    ...Object.fromEntries(keys.filter((key) => key in given).map((key) => [key, adapt(given[key])])),
  });
  if (generic === 'accepted_values')
    return each(['values'], (values) => [values].flat().map((value) => (value === null ? null : String(value))));
  // Unquoted, SQL would read the date 2024-01-01 as a subtraction.
  if (generic === 'range')
    return each(['min_value', 'max_value'], (value) =>
      /^\d{4}-\d\d-\d\d/.test(String(value)) ? literal(String(value)) : value,
    );
  if (generic !== 'expression' || column === undefined) return given;
  const startsWithOperator = /^\s*([<>=!]|(is|in|i?like|between|not\s+(in|i?like|between))\b)/i;
  return each(['expression'], (sql) =>
    startsWithOperator.test(String(sql)) ? `${identifier(String(column))} ${sql}` : sql,
  );
}

function checkedArguments(generic: string, given: Entries, at: Position, { renderer, names }: CompileContext): Entries {
  const parameters = renderer.parametersOf(`test_${generic}`);
  for (const key of Object.keys(given).filter((name) => !parameters.has(name))) {
    failAt(
      at,
      `the test ${generic} takes no argument "${key}"${didYouMean(key, [...parameters, ...Object.keys(testConfigSchema.shape)])}`,
    );
  }
  const oneOf = NEEDS_ONE_OF[generic];
  if (oneOf && !oneOf.some((key) => key in given)) failAt(at, `the test ${generic} needs ${oneOf.join(' or ')}`);
  return Object.fromEntries(
    Object.entries(given).map(([key, value]) => {
      const called = typeof value === 'string' ? names.resolveCall(value, at) : undefined;
      const isBareTarget = generic === 'relationships' && key === 'to';
      return [key, called ? slot(called) : isBareTarget ? names.ref(String(value), at) : value];
    }),
  );
}

/** A missing argument is the YAML's mistake, so it is reported there and not in the macro. */
function renderTest(
  generic: string,
  at: Position,
  { renderer }: CompileContext,
  values: Entries,
): ReturnType<CompileContext['renderer']['macro']> {
  try {
    return renderer.macro(`test_${generic}`, values);
  } catch (error) {
    const missing = error instanceof ConfigError && /"(\w+)" is not defined/.exec(error.message)?.[1];
    if (!missing) throw error;
    return failAt(at, `the test ${generic} needs "${missing}", which ${error.diagnostics[0]?.at?.file} reads`);
  }
}
