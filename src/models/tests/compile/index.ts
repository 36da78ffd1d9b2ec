import type { CompileContext } from '../../../compile/context.js';
import type { TestNode } from '../../../compile/nodes.js';
import type { Described } from '../../../compile/properties.js';
import { below } from '../../../project/yaml-file.js';
import type { ModelFile } from '../../compile.js';
import type { SourceTable } from '../../sources.js';
import { testsInContract, testsInProperties } from './declared.js';
import { compileGenericTest } from './generic.js';
import { compileSingularTest } from './singular.js';
import { compileContractTests, compileUnitTest } from './unit.js';

interface Testable {
  readonly described: ReadonlyMap<string, Described>;
  readonly sources: readonly SourceTable[];
  readonly models: readonly ModelFile[];
}

export function compileTests({ described, sources, models }: Testable, context: CompileContext): TestNode[] {
  const { project, problems } = context;
  const modelsByName = new Map(models.map((model) => [model.name, model]));
  const declared = [
    ...[...described].flatMap(([name, { properties, locate }]) => testsInProperties(name, properties, locate)),
    ...sources.flatMap(({ name, table, locate }) => testsInProperties(name, table, locate)),
    ...project.feeds.flatMap(testsInContract),
  ];
  const steps: (() => TestNode | TestNode[])[] = [
    ...project.singularTests.map((file) => () => compileSingularTest(file, context)),
    ...declared.map((test) => () => compileGenericTest(test, context)),
    ...project.feeds.map((feed) => () => compileContractTests(feed, context)),
    ...project.properties.flatMap(({ properties, locate }) =>
      properties.unit_tests.map(
        (test, index) => () => compileUnitTest(test, below(locate, 'unit_tests', index), modelsByName, context),
      ),
    ),
  ];
  return withUniqueNames(
    steps.flatMap((step) => problems.attempt(step) ?? []).filter((test) => test.kind !== 'test' || test.config.enabled),
  );
}

/** Two tests of one kind on one column would share a name, so the later ones are numbered. */
function withUniqueNames(tests: readonly TestNode[]): TestNode[] {
  const taken = new Set<string>();
  return tests.map((test) => {
    let suffix = '';
    for (let number = 2; taken.has((test.name + suffix).toLowerCase()); number++) suffix = `_${number}`;
    taken.add((test.name + suffix).toLowerCase());
    return { ...test, name: test.name + suffix, fqn: [...test.fqn.slice(0, -1), test.fqn.at(-1) + suffix] };
  });
}
