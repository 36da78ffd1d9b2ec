import { expect } from 'vitest';
import { isFailure } from '../../src/nodes/results.js';
import { messages, TestProject } from '../support/project.js';

/** The text of a model in each run. */
export const versions = (config, ...queries) => queries.map((sql) => `{{config ${config}}} ${sql}`);

/**
 * Independent models in gold, which share their runs because a run costs far more than a model.
 * Each has a text for each run, and keeps its last one.
 */
export function sideBySide(models: Record<string, string[]>, p = new TestProject()) {
  let runs = 0;
  return {
    p,
    rows: (name) => p.rows(`from gold.${name} order by all`),
    /** Expects just the `failing` models to fail. Gives what the run said about a model. */
    async next({ failing = [], ...options } = {}) {
      for (const [name, texts] of Object.entries(models))
        if (texts[runs]) p.write(`models/gold/${name}.sql`, texts[runs]);
      runs++;
      const report = await (failing.length > 0 ? p.runFailing(options) : p.run(options));
      const failed = report.results.filter(isFailure).map(({ name }) => name);
      expect(failed.sort(), messages(report)).toEqual(failing.map((name) => `gold.${name}`).sort());
      return (name) => messages({ results: report.results.filter((result) => result.name === `gold.${name}`) });
    },
  };
}
