import fs from 'node:fs';
import path from 'node:path';
import { checkout, lines, TestProject } from '../support/project.js';

export const example = path.join(checkout, 'examples/retail');

/** The example cut down to some facts, which runs in a fraction of the time. */
export function retailWith(facts: string[], files: string[] = []) {
  const project = new TestProject();
  const parts = ['profiles.yml', 'macros', 'samples', 'contracts/shared', ...facts.map((fact) => `contracts/${fact}`)];
  for (const part of [...parts, ...files]) fs.cpSync(path.join(example, part), project.path(part), { recursive: true });
  // A run would wait for files that were modified just now.
  const earlier = new Date('2024-01-01');
  for (const file of project.files('samples')) fs.utimesSync(project.path(`samples/${file}`), earlier, earlier);
  return project.write('models/silver/facts.yml', {
    models: facts.map((fact) => ({ name: `fact_${fact}`, data_tests: ['no_overlap'] })),
  });
}

export function send(project: TestProject, event: string, records: object[], file = 'more.jsonl') {
  project.writeSettled(`samples/stream/${event}/${file}`, lines(...records.map((record) => JSON.stringify(record))));
}
