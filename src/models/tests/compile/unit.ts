import type { CompileContext } from '../../../compile/context.js';
import type { ContractTestNode, FixtureRows, UnitTestNode } from '../../../compile/nodes.js';
import { failAt } from '../../../compile/properties.js';
import { changesOf, followedIn, SELF, slotsIn } from '../../../compile/slots.js';
import { isVolatile } from '../../../compile/volatile.js';
import { checksum } from '../../../core/checksum.js';
import { hasLines } from '../../../feeds/compile/whole-documents.js';
import type { Feed } from '../../../project/feeds.js';
import type { UnitTestProperties } from '../../../project/properties-schema.js';
import { below, type Locator } from '../../../project/yaml-file.js';
import { type ModelFile, modelContext } from '../../compile.js';
import { fixtureRows } from './fixtures.js';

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
    checksum: checksum(text, [...given], expected),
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
      checksum: checksum(test.given, [...expected], feed.contract.cdc),
    };
  });
}

function identity(
  { name, description }: { name: string; description?: string },
  locate: Locator,
): Pick<UnitTestNode, 'name' | 'file' | 'fqn' | 'description'> {
  return { name: `unit_test.${name}`, file: locate().file, fqn: ['unit_test', name], description };
}
