import fs from 'node:fs';
import path from 'node:path';
import type { CompileContext } from '../../../compile/context.js';
import type { ContractTestNode, FixtureRows, UnitTestNode } from '../../../compile/nodes.js';
import { failAt } from '../../../compile/properties.js';
import { changesOf, followedIn, SELF, slotsIn } from '../../../compile/slots.js';
import { withoutFinalSemicolon } from '../../../compile/sql-text.js';
import { isVolatile } from '../../../compile/volatile.js';
import { checksum } from '../../../core/checksum.js';
import type { Position } from '../../../core/diagnostics.js';
import { hasLines } from '../../../feeds/compile/whole-documents.js';
import type { Feed } from '../../../project/feeds.js';
import { readText } from '../../../project/files.js';
import type { Fixture, UnitTestProperties } from '../../../project/properties-schema.js';
import { below, type Locator } from '../../../project/yaml-file.js';
import { type ModelFile, modelContext } from '../../compile.js';
import { overridesOf } from '../../macros.js';

const MACROS = ['bluebill_fixture_errors', 'bluebill_cast_columns', 'bluebill_fixture_diff'];

export function compileUnitTest(
  test: UnitTestProperties,
  locate: Locator,
  models: ReadonlyMap<string, ModelFile>,
  context: CompileContext,
): UnitTestNode {
  const { names, project, renderer } = context;
  const subject = names.resolve(test.model, locate('model'));
  const model = models.get(subject);
  if (!model)
    failAt(locate('model'), `${subject} is not hand-written SQL; test a contract with unit_tests in its contract.yaml`);
  const { overrides = {} } = test;
  const isIncremental = overrides.macros?.is_incremental ?? false;
  const { text, sourceLines } = renderer.file(model.source, modelContext(isIncremental), {
    vars: overrides.vars,
    env: overrides.env_vars,
  });

  const given = new Map<string, FixtureRows>();
  test.given.forEach(({ input, ...fixture }, index) => {
    const at = locate('given', index, 'input');
    const table = input.replace(/^\s*changes(?=\s*\()/, 'ref');
    const name = input === 'this' || input === SELF ? SELF : (names.resolveCall(table, at) ?? names.resolve(table, at));
    if (!(table === input ? slotsIn : followedIn)(text).includes(name))
      failAt(at, `${subject} does not read ${input} through ref, changes, source or self`);
    given.set(table === input ? name : changesOf(name), fixtureRows(fixture, at, project.dir));
  });
  const expected = fixtureRows(test.expect, locate('expect'), project.dir);
  return {
    kind: 'unit_test',
    ...identity(test, locate),
    tags: [...(test.tags ?? []), ...(test.config?.tags ?? [])],
    subjects: [subject],
    dependsOn: [subject],
    sql: { text, sourceLines },
    given,
    expected,
    volatile: isVolatile(text),
    checksum: checksum(text, [...given], expected, ...overridesOf(project, MACROS)),
  };
}

export function compileContractTests(feed: Feed, { project }: CompileContext): ContractTestNode[] {
  return feed.contract.unit_tests.map((test, index) => {
    const locate = below(feed.inContract, 'unit_tests', index);
    const { lines, quarantine, ...header } = test.expect;
    if (lines && !hasLines(feed)) failAt(locate('expect', 'lines'), 'this contract maps no lines');
    const tables = [
      [`silver.${feed.document}`, (header.rows ?? header.fixture) === undefined ? undefined : header],
      [`silver.${feed.document}_line`, lines],
      ['ops.quarantine', quarantine ?? {}],
    ] as const;
    const expected = new Map<string, FixtureRows>(
      tables.flatMap(([table, fixture]) =>
        fixture ? [[table, fixtureRows(fixture, locate('expect'), project.dir)]] : [],
      ),
    );
    return {
      kind: 'contract_test',
      ...identity(test, locate),
      tags: test.tags ?? [],
      subjects: [`standard.${feed.name}`],
      dependsOn: [`standard.${feed.name}`],
      feed,
      deliveries: test.given,
      expected,
      checksum: checksum(test.given, [...expected], feed.contract.cdc, ...overridesOf(project, MACROS)),
    };
  });
}

function identity(
  { name, description }: { name: string; description?: string },
  locate: Locator,
): Pick<UnitTestNode, 'name' | 'file' | 'fqn' | 'description'> {
  return { name: `unit_test.${name}`, file: locate().file, fqn: ['unit_test', name], description };
}

function fixtureRows({ format, rows = [], fixture }: Fixture, at: Position, projectDir: string): FixtureRows {
  if (fixture !== undefined) {
    const file = `tests/fixtures/${fixture}.${format === 'sql' ? 'sql' : 'csv'}`;
    if (!fs.existsSync(path.join(projectDir, file))) failAt(at, `${file} does not exist`);
    return fixtureRows({ format, rows: readText(projectDir, file) }, at, projectDir);
  }
  if (typeof rows === 'string') return format === 'sql' ? { sql: withoutFinalSemicolon(rows) } : { csv: rows };
  return {
    rows: rows.map((row) => Object.fromEntries(Object.entries(row).map(([column, value]) => [column, asText(value)]))),
  };
}

function asText(value: unknown): string | null {
  if (value === null || value === undefined) return null;
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}
