import { CONNECTORS } from '../connectors/registry.js';
import type { FlagDefinition } from '../core/command.js';
import { FORMAT_NAMES } from '../formats/registry.js';
import { DECISION_COMMANDS } from './decision-commands.js';
import type { CommandDefinition } from './definition.js';

const SELECTION_FLAGS: readonly FlagDefinition[] = [
  { flags: '-s, --select <selectors...>', help: 'what to work on: a name, a folder, tag:daily, +name, name+' },
  { flags: '--exclude <selectors...>', help: 'what to leave out' },
  { flags: '--state <dir>', help: 'the artifacts that state: and result: compare with' },
];
const FULL_REFRESH: FlagDefinition = { flags: '-f, --full-refresh', help: 'rebuild from scratch; the feeds from raw' };
const DRY_RUN: FlagDefinition = {
  flags: '--dry-run',
  help: 'say what would run and why, and check its SQL, without data',
};
const JUNIT: FlagDefinition = { flags: '--junit <file>', help: 'write the results as JUnit XML, for CI' };
const VERBOSE: FlagDefinition = { flags: '--verbose', help: "list the run's stages and every step" };

const AS_OF: FlagDefinition = {
  flags: '--as-of <time>',
  help: "build today's models from what had been delivered and decided by then; a day means its end, in UTC",
};
const REPORT_FORMAT: FlagDefinition = {
  flags: '--format <format>',
  help: 'markdown suits a pull request',
  choices: ['text', 'markdown'],
  default: 'text',
};

const runCommand: CommandDefinition['load'] = () => import('./commands/run.js');

/** Every command, in the order of the help. */
export const COMMANDS: readonly CommandDefinition[] = [
  {
    name: 'run models',
    isDefault: true,
    summary: 'Build seeds and models, then publish them',
    flags: [
      ...SELECTION_FLAGS,
      FULL_REFRESH,
      DRY_RUN,
      { flags: '--publish-untested', help: 'also publish rows that a failed test has held back' },
      VERBOSE,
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
    flags: [...SELECTION_FLAGS, VERBOSE],
    examples: ['run ingest', 'run ingest --select +silver.billing_invoice'],
    load: runCommand,
  },
  {
    name: 'run all',
    summary: 'The whole job: ingest, build, test, publish, push and alert',
    flags: [...SELECTION_FLAGS, FULL_REFRESH, JUNIT, VERBOSE],
    examples: ['run all', 'run all --target prod --json'],
    load: runCommand,
  },
  {
    name: 'build',
    summary: 'Build and test, then publish what passed',
    flags: [...SELECTION_FLAGS, FULL_REFRESH, DRY_RUN, JUNIT, VERBOSE],
    examples: ['build', 'build --select state:modified+ --state main-target --junit results.xml'],
    load: runCommand,
  },
  {
    name: 'test',
    summary: 'Run data tests and unit tests',
    flags: [...SELECTION_FLAGS, JUNIT, VERBOSE],
    examples: ['test', 'test --select gold,test_type:unit'],
    load: runCommand,
  },
  {
    name: 'seed',
    summary: 'Load the CSV files in seeds/',
    flags: [...SELECTION_FLAGS, FULL_REFRESH, VERBOSE],
    examples: ['seed', 'seed --select exchange_rates'],
    load: runCommand,
  },
  {
    name: 'snapshot',
    summary: 'Record changes in the snapshots',
    flags: [...SELECTION_FLAGS, VERBOSE],
    examples: ['snapshot'],
    load: runCommand,
  },
  {
    name: 'retry',
    summary: 'Finish what the last run left failed, skipped or unpublished',
    flags: [{ flags: '--state <dir>', help: 'the folder with run_results.json' }, JUNIT, VERBOSE],
    examples: ['retry'],
    load: async () => ({ run: (await import('./commands/run.js')).retry }),
  },
  {
    name: 'source freshness',
    summary: 'Check how old the sources declared in YAML are',
    flags: SELECTION_FLAGS,
    examples: ['source freshness --select source:bank'],
    load: () => import('./commands/freshness.js'),
  },
  {
    name: 'compile',
    summary: 'Write the SQL of every model to target/compiled',
    flags: SELECTION_FLAGS,
    examples: ['compile', 'compile --select standard.billing_nordics_15e_invoice'],
    load: () => import('./commands/compile.js'),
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
    load: () => import('./commands/ls.js'),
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
      AS_OF,
    ],
    examples: [
      'query "from ops.quarantine"',
      'query "from gold.revenue" --as-of 2026-11-03',
      `query 'from {{ref "revenue"}}' --format csv > revenue.csv`,
    ],
    load: () => import('./commands/query.js'),
  },
  {
    name: 'plan',
    summary: 'Try "run all" on a throwaway clone, and show what it would change and push',
    flags: [...SELECTION_FLAGS, FULL_REFRESH, REPORT_FORMAT],
    examples: ['plan', 'plan --target prod --format markdown > plan.md'],
    load: () => import('./commands/plan.js'),
  },
  {
    name: 'clone',
    summary: "Start this target's store from another's files, without copying or changing them",
    flags: [{ flags: '--from <target>', help: 'the target to clone' }, AS_OF],
    examples: ['clone --from prod --target dev', 'clone --from prod --target audit --as-of 2026-11-03'],
    load: () => import('./commands/clone.js'),
  },
  {
    name: 'diff',
    summary: "Show the rows and amounts in which this target's tables differ from another's",
    flags: [
      { flags: '--against <target>', help: 'the target to compare with' },
      ...SELECTION_FLAGS,
      REPORT_FORMAT,
      { flags: '--exit-code', help: 'exit 1 if any table differs' },
    ],
    examples: ['diff --against prod --target ci', 'diff --against prod --select gold --format markdown'],
    load: () => import('./commands/diff.js'),
  },
  {
    name: 'init',
    summary: 'Start a project that runs as it is',
    args: [['<dir>', 'a new or empty folder']],
    flags: [
      {
        flags: '--template <name>',
        help: 'empty, or an example: billing, advisers, ledger, retail or plant',
        default: 'billing',
      },
    ],
    examples: ['init books --template empty', 'init demo --template billing'],
    load: () => import('./commands/init.js'),
  },
  {
    name: 'run push',
    summary: 'Send what changed to NetSuite, PostgreSQL and lakes, if its tests pass',
    flags: [
      ...SELECTION_FLAGS,
      { flags: '--dry-run', help: "show what would be sent, and write NetSuite's requests to target/push" },
      { flags: '--retry-failed', help: 'also send the records that NetSuite refused before' },
      { flags: '--max-changes <count>', help: 'confirm a push of up to this many records' },
      { flags: '--new-ids', help: 'confirm that records whose key has changed are to be created again' },
      { flags: '--resend', help: 'send every record, changed or not, and delete from an output what its model lacks' },
      { flags: '--dismiss-held', help: 'stop reporting the deletions that are held now' },
      VERBOSE,
    ],
    examples: [
      'run push --dry-run',
      'run push --target prod',
      'run push --select silver.billing_invoice --retry-failed',
      'run push --select push.customer_balances --resend',
    ],
    load: () => import('./commands/push.js'),
  },
  {
    name: 'reconcile',
    summary: 'Prove the books from delivered files to NetSuite, or compare with a source database',
    args: [['[name]', 'netsuite (the default), or a reconciliation declared under models/']],
    flags: [
      { flags: '--date <yyyy-mm-dd>', help: 'the day to compare with the source (default: yesterday, UTC)' },
      { flags: '--month <yyyy-mm>', help: 'prove only this month against NetSuite' },
      { flags: '--entity <code>', help: 'prove only this entity against NetSuite' },
      ...SELECTION_FLAGS,
    ],
    examples: [
      'reconcile revenue --date 2025-01-31',
      'reconcile netsuite',
      'reconcile netsuite --month 2025-01 --entity 15E',
      'reconcile netsuite --select silver.billing_payment --json',
    ],
    load: () => import('./commands/reconcile.js'),
  },
  ...DECISION_COMMANDS,
  {
    name: 'watch',
    summary: 'Run the whole job when files arrive, and on the schedule of operations.yml',
    flags: SELECTION_FLAGS.filter(({ flags }) => !flags.startsWith('--state')),
    examples: ['watch', 'watch --target prod --json', 'watch --select tag:advisers'],
    load: () => import('./commands/watch.js'),
  },
  {
    name: 'status',
    summary: 'Show the health of each feed, the last run and open alerts; exit 1 if unhealthy',
    flags: [
      {
        flags: '--fail-on <health>',
        help: 'the health from which it exits 1',
        choices: ['warning', 'critical'],
        default: 'critical',
      },
    ],
    examples: ['status', 'status --fail-on warning --json'],
    load: () => import('./commands/status.js'),
  },
  {
    name: 'maintain',
    summary: 'Merge small files, delete superseded ones and archive old logs',
    flags: [{ flags: '--dry-run', help: 'say what it would do' }],
    examples: ['maintain', 'maintain --dry-run'],
    load: () => import('./commands/maintain.js'),
  },
  {
    name: 'repair',
    summary: 'Discard damaged files of the store, and rebuild their tables',
    flags: [VERBOSE],
    examples: ['repair --target prod'],
    load: async () => ({ run: (await import('./commands/run.js')).repair }),
  },
  {
    name: 'alerts test',
    summary: 'Send a test message to the alert channels',
    args: [['[channels...]', 'connections of profiles.yml (default: every channel)']],
    examples: ['alerts test --target prod', 'alerts test finance_mail'],
    load: () => import('./commands/test-alerts.js'),
  },
  {
    name: 'serve',
    summary: 'Serve the dashboard, the JSON API and /metrics over the published warehouse',
    flags: [
      { flags: '--port <number>', help: '0 picks a free one', default: '8080' },
      { flags: '--host <address>', help: 'any other address needs a token in BLUEBILL_TOKEN', default: '127.0.0.1' },
      { flags: '--allow-host <names...>', help: 'host names that requests may use, such as that of a proxy' },
    ],
    examples: ['serve', 'serve --port 0 --json', 'serve --host 0.0.0.0 --allow-host finance.example.com'],
    load: () => import('./commands/serve.js'),
  },
  {
    name: 'docs generate',
    summary: 'Write the catalogue and lineage as a site that opens from a file',
    isDefault: true,
    flags: [{ flags: '--output <dir>', help: 'the folder to write to (default: target/docs)' }],
    examples: ['docs', 'docs --output public'],
    load: () => import('./commands/docs.js'),
  },
  {
    name: 'trace',
    summary: "Show one record's deliveries and versions, why the current one won, and its push; exit 1 if not found",
    args: [['<id...>', 'a key, each part of a composite key in order, or a NetSuite external id']],
    flags: [
      { flags: '--document <name>', help: 'look only in this document, such as billing_invoice' },
      { flags: '--entity <code>', help: 'look only in this entity' },
      { flags: '--column <name>', help: 'the column to look in, for a document without a key' },
    ],
    examples: ['trace 1001', 'trace 15E-INV-1001 --json', 'trace D-17 --document edge_draft --column draft_id'],
    load: () => import('./commands/trace.js'),
  },
  {
    name: 'contract infer',
    summary: 'Draft source.yaml and contract.yaml from a sample file',
    args: [['<file>', 'an export in any format that Bluebill reads, or a zip archive of them']],
    flags: [
      { flags: '-o, --out <dir>', help: 'write both files to this folder (default: print them)' },
      { flags: '--domain <name>', help: 'the domain of the contract', default: 'imports' },
      { flags: '--type <name>', help: 'the document type (default: from the file name)' },
      { flags: '--region <name>', help: 'the region' },
      { flags: '--entity <code>', help: 'the entity code' },
      {
        flags: '--format <format>',
        help: 'how to read the file (default: from its content)',
        choices: FORMAT_NAMES.filter((format) => format !== 'debezium'),
      },
      { flags: '--encoding <name>', help: 'the code page, such as windows-1250' },
      { flags: '--sheet <name>', help: 'the sheet of a workbook' },
      { flags: '--records-path <path>', help: 'where the records sit in XML or in a JSON wrapper' },
    ],
    examples: [
      'contract infer samples/rates/rates_2025-01.csv --out contracts/rates',
      'contract infer orders.xlsx --sheet Orders --domain sales --type order',
    ],
    load: () => import('./commands/infer.js'),
  },
  {
    name: 'debug',
    summary: 'Check the configuration, the store, each connection and each feed, and say what to fix',
    flags: [{ flags: '--connection', help: 'leave out the store, which takes as long as reading it' }],
    examples: ['debug', 'debug --target prod --connection'],
    load: () => import('./commands/debug.js'),
  },
  ...CONNECTORS.flatMap(({ commands = [] }) => commands).map((command) => ({
    ...command,
    load: async () => (await import('./commands/connector.js')).connectorCommand(command),
  })),
];
