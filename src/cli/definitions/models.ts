import type { FlagDefinition } from '../../core/command.js';
import { type CommandDefinition, SELECTION_FLAGS } from '../definition.js';

const FULL_REFRESH: FlagDefinition = { flags: '-f, --full-refresh', help: 'rebuild from scratch; the feeds from raw' };
const DRY_RUN: FlagDefinition = {
  flags: '--dry-run',
  help: 'say what would run and why, and check its SQL, without data',
};
const JUNIT: FlagDefinition = { flags: '--junit <file>', help: 'write the results as JUnit XML, for CI' };

const runCommand: CommandDefinition['load'] = () => import('../commands/run.js');

export const modelCommands: readonly CommandDefinition[] = [
  {
    name: 'run models',
    isDefault: true,
    summary: 'Build seeds and models, then publish them',
    flags: [
      ...SELECTION_FLAGS,
      FULL_REFRESH,
      DRY_RUN,
      { flags: '--publish-untested', help: 'also publish rows that a failed test has held back' },
    ],
    examples: [
      'run models --select silver+',
      'run models --select +gold.revenue --dry-run',
      'run models --full-refresh',
    ],
    load: runCommand,
  },
  {
    name: 'run ingest',
    summary: 'Land new deliveries in raw',
    flags: SELECTION_FLAGS,
    examples: ['run ingest', 'run ingest --select +silver.billing_invoice'],
    load: runCommand,
  },
  {
    name: 'run all',
    summary: 'The whole job: ingest, build, test, publish, push and alert',
    flags: [...SELECTION_FLAGS, FULL_REFRESH, JUNIT],
    examples: ['run all', 'run all --target prod --json'],
    load: runCommand,
  },
  {
    name: 'build',
    summary: 'Build and test, then publish what passed',
    flags: [...SELECTION_FLAGS, FULL_REFRESH, DRY_RUN, JUNIT],
    examples: ['build', 'build --select state:modified+ --state main-target --junit results.xml'],
    load: runCommand,
  },
  {
    name: 'test',
    summary: 'Run data tests and unit tests',
    flags: [...SELECTION_FLAGS, JUNIT],
    examples: ['test', 'test --select gold,test_type:unit'],
    load: runCommand,
  },
  {
    name: 'seed',
    summary: 'Load the CSV files in seeds/',
    flags: [...SELECTION_FLAGS, FULL_REFRESH],
    examples: ['seed', 'seed --select exchange_rates'],
    load: runCommand,
  },
  {
    name: 'snapshot',
    summary: 'Record changes in the snapshots',
    flags: SELECTION_FLAGS,
    examples: ['snapshot'],
    load: runCommand,
  },
  {
    name: 'retry',
    summary: 'Finish what the last run left failed, skipped or unpublished',
    flags: [{ flags: '--state <dir>', help: 'the folder with run_results.json' }, JUNIT],
    examples: ['retry'],
    load: () => import('../commands/retry.js'),
  },
  {
    name: 'source freshness',
    summary: 'Check how old the sources declared in YAML are',
    flags: SELECTION_FLAGS,
    examples: ['source freshness --select source:bank'],
    load: () => import('../commands/freshness.js'),
  },
  {
    name: 'compile',
    summary: 'Write the SQL of every model to target/compiled',
    flags: SELECTION_FLAGS,
    examples: ['compile', 'compile --select standard.billing_nordics_15e_invoice'],
    load: () => import('../commands/compile.js'),
  },
  {
    name: 'ls',
    aliases: ['list'],
    summary: 'List models and seeds',
    flags: [
      ...SELECTION_FLAGS,
      {
        flags: '--resource-type <types...>',
        help: 'list these instead',
        choices: ['model', 'seed', 'snapshot', 'source', 'test', 'unit_test', 'all'],
      },
    ],
    examples: ['ls --select silver+', 'ls --select gold --resource-type test'],
    load: () => import('../commands/ls.js'),
  },
  {
    name: 'query',
    summary: 'Run SQL on the published warehouse',
    args: [['<sql>', 'a query, which may use {{ref}}; - reads it from standard input']],
    flags: [
      {
        flags: '--format <format>',
        help: 'how to print the rows',
        choices: ['table', 'csv', 'json'],
        default: 'table',
      },
    ],
    examples: ['query "from ops.quarantine"', `query 'from {{ref "revenue"}}' --format csv > revenue.csv`],
    load: () => import('../commands/query.js'),
  },
  {
    name: 'init',
    summary: 'Start a project that runs as it is',
    args: [['<dir>', 'a new or empty folder']],
    flags: [{ flags: '--template <name>', help: 'what to start from', default: 'billing' }],
    examples: ['init demo --template billing'],
    load: () => import('../commands/init.js'),
  },
];
