import { expect, it } from 'vitest';
import { Database } from '../../src/store/duckdb/session.js';
import { messages } from '../support/project.js';
import { FEED, loadedFixture } from './support.js';

const REPAIR = { command: 'build', repair: true } as const;
const AMOUNTS = 'select amount from silver.billing_invoice';

const loaded = loadedFixture();

async function withoutRawFile() {
  const project = await loaded();
  project.remove(`data/raw/${project.files('data/raw').find((file) => file.endsWith('1.csv'))}`);
  return project;
}

it('names a lost raw file that had loaded, and keeps its rows', async () => {
  const project = await withoutRawFile();
  expect(messages(await project.run(REPAIR))).toMatch(
    new RegExp(`^raw/.*1.csv is missing. Its rows stay, but bronze.${FEED} cannot be rebuilt`),
  );
  expect(await project.rows(AMOUNTS)).toEqual(['10.00']);
});

it('does not claim that a lost file never loaded when state/ is lost too, and has it fetched again', async () => {
  const project = await withoutRawFile();
  project.remove('data/state');
  const told = messages(await project.runFailing(REPAIR));
  expect(told).toContain('1.csv was lost from raw, so the store goes on without its rows');
  expect(told).not.toContain('before it loaded');

  // The words in which an earlier release stored the refusal count too.
  const state = await Database.open(project.path('data/state/bluebill_state.duckdb'));
  const refusal = 'its file in raw was lost before it loaded. It is fetched again if the source still has it';
  await state.use((session) => session.run(`update ledger.reads set refusal = '${refusal}'`));
  state.close();
  await project.run();
  expect(await project.rows(AMOUNTS)).toEqual(['10.00']);
});
