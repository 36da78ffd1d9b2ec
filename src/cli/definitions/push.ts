import { type CommandDefinition, SELECTION_FLAGS } from '../definition.js';

export const pushCommands: readonly CommandDefinition[] = [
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
    ],
    examples: [
      'run push --dry-run',
      'run push --target prod',
      'run push --select silver.billing_invoice --retry-failed',
      'run push --select push.customer_balances --resend',
    ],
    load: () => import('../commands/push.js'),
  },
  {
    name: 'reconcile',
    summary: 'Compare with NetSuite or a source database, and list what is missing or differs',
    args: [['[name]', 'netsuite (the default), or a reconciliation declared under models/']],
    flags: [
      { flags: '--date <yyyy-mm-dd>', help: 'the day to compare with the source (default: yesterday, UTC)' },
      ...SELECTION_FLAGS,
    ],
    examples: [
      'reconcile revenue --date 2025-01-31',
      'reconcile netsuite',
      'reconcile netsuite --select silver.billing_payment --json',
    ],
    load: () => import('../commands/reconcile.js'),
  },
];
