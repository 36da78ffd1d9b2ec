import type { TableNode, UnitTestNode } from '../../compile/nodes.js';
import { resolveSql } from '../../compile/resolve.js';
import { SELF, slot, slotsIn } from '../../compile/slots.js';
import type { Column } from '../../core/session.js';
import { emptySql, identifier } from '../../core/sql.js';
import type { RunContext } from '../../nodes/context.js';
import type { Outcome } from '../../nodes/results.js';
import { locatingErrors } from '../../nodes/sql-errors.js';
import { Sandbox } from '../sandbox.js';
import { compareRows, typedFixture } from './fixtures.js';

/** Runs a model on given rows, away from the warehouse. An input that is not given is empty, unless it is a seed. */
export function runUnitTest(test: UnitTestNode, { compiled, staleness, signal }: RunContext): Promise<Outcome> {
  const { graph, renderer } = compiled;
  const model = graph.get(test.subjects[0]);
  // Only a delivery shows what columns bronze has.
  const known = (node: TableNode): readonly Column[] | undefined =>
    node.kind === 'standard'
      ? node.columns
      : node.kind === 'bronze'
        ? staleness.records.get(node.name)?.columns
        : undefined;

  return Sandbox.open(compiled, signal, async (sandbox) => {
    const { session } = sandbox;
    await sandbox.addAncestors(model.name, known);
    const substitutes: Record<string, string> = {};
    for (const [index, input] of [...new Set([...slotsIn(test.sql.text), ...test.given.keys()])].entries()) {
      const fixture = test.given.get(input);
      if (!fixture && graph.has(input) && graph.get(input).kind === 'seed') continue;
      const columns = await sandbox.describe(
        model,
        input === SELF && 'sql' in model ? model.sql : { text: `from ${slot(input)}` },
      );
      // The table keeps its bare name, so that `orders.id` still binds.
      const table = `given_${index}.${identifier((input === SELF ? model.name : input).split('.').at(-1) ?? '')}`;
      await session.run(`create schema given_${index}; create table ${table} as ${emptySql(columns)}`);
      if (fixture)
        await session.run(
          `insert into ${table} by name from ${(await typedFixture({ session, renderer }, fixture, input, columns)).table}`,
        );
      substitutes[input] = table;
    }
    const sql = resolveSql(test.sql, model, graph, substitutes);
    return locatingErrors(model, sql, () => compareRows({ session, renderer }, sql.text, test.expected, model.name));
  });
}
