import type { FlagDefinition } from '../core/command.js';
import type { CommandDefinition } from './definition.js';

const NAMED: readonly FlagDefinition[] = [
  { flags: '--by <name>', help: "who decides (default: the system's user)" },
  { flags: '--dry-run', help: 'say what it would affect, and record nothing' },
];
const SIGNED: readonly FlagDefinition[] = [
  { flags: '--reason <text>', help: 'why; it goes on the record, and is required' },
  ...NAMED,
];
const FROM: FlagDefinition = { flags: '--from <file>', help: 'a CSV file or workbook with one decision a row' };
const FEED: FlagDefinition = { flags: '--feed <name>', help: 'the feed, if several have a file of that name' };
const ROW: FlagDefinition = { flags: '--row <number>', help: 'its source_row, as in ops.quarantine' };
const WITHIN: FlagDefinition = {
  flags: '--within <column=value...>',
  help: "only where the matching's within columns have these values",
};

const FILE = ['[file]', 'a name as in ops.files, or a delivery id'] as const;
const DOCUMENT = ['[document]', 'such as billing_customer'] as const;
const NAME = ['[name]', 'as it is delivered'] as const;

const load: CommandDefinition['load'] = () => import('./commands/decide.js');

export const DECISION_COMMANDS: readonly CommandDefinition[] = [
  {
    name: 'retract',
    summary: 'Take a file back, as if it had never come',
    args: [FILE],
    flags: [FEED, FROM, ...SIGNED],
    examples: [
      'retract invoices_0115.csv --reason "sent to the wrong entity" --dry-run',
      'retract 412 --reason "test data"',
    ],
    load,
  },
  {
    name: 'correct',
    summary: "Have a file's row read with other values",
    args: [FILE],
    flags: [
      ROW,
      { flags: '--set <column=value...>', help: 'a delivered column, and its value as the file would have it' },
      FEED,
      FROM,
      ...SIGNED,
    ],
    examples: [
      'correct invoices_0115.csv --row 2 --set net=20.00 --reason "confirmed by the sender"',
      'correct --from rejects.csv --reason "mended with billing"',
    ],
    load,
  },
  {
    name: 'dismiss',
    summary: 'Close a reject or a refused file without loading it',
    args: [FILE],
    flags: [ROW, FEED, FROM, ...SIGNED],
    examples: [
      'dismiss invoices_0115.csv --row 7 --reason "a test invoice"',
      'dismiss notes.csv --reason "not an export"',
    ],
    load,
  },
  {
    name: 'close',
    summary: 'Close the books through a date, so that no push changes them',
    flags: [
      { flags: '--through <yyyy-mm-dd>', help: 'the last closed day' },
      { flags: '--entity <code>', help: 'only this entity' },
      FROM,
      ...SIGNED,
    ],
    examples: ['close --through 2025-01-31 --entity 15E --reason "January is signed off"'],
    load,
  },
  {
    name: 'match pin',
    summary: 'Have a name match one row of the reference',
    args: [DOCUMENT, NAME, ['[key]', 'of the reference row']],
    flags: [WITHIN, FROM, ...SIGNED],
    examples: ['match pin edge_draft "J. Smyth" A104 --reason "confirmed with the practice"'],
    load,
  },
  {
    name: 'match forbid',
    summary: 'Keep a name from matching one row of the reference, or any',
    args: [DOCUMENT, NAME, ['[key]', 'of the reference row (default: any)']],
    flags: [WITHIN, FROM, ...SIGNED],
    examples: ['match forbid edge_draft "John Smith" A104 --reason "another John Smith"'],
    load,
  },
  {
    name: 'erase',
    summary: "Blank one record's personal values in every copy, for good",
    args: [DOCUMENT, ['[key...]', 'each part of its key, in order']],
    flags: [{ flags: '--entity <code>', help: 'only in this entity' }, FROM, ...SIGNED],
    examples: ['erase billing_customer C2 --entity 15E --reason "request of 3 March" --dry-run'],
    load,
  },
  {
    name: 'approve',
    summary: 'Let the records of a plan be pushed, exactly as they are in it',
    args: [['<plan_id>', 'as "plan" printed it; its folder must be in target/plan/']],
    flags: [{ flags: '--reason <text>', help: 'why; it goes on the record' }, ...NAMED],
    examples: ['approve p3f9c1a7be02d45c86a1 --by kim --reason "November billing"'],
    load,
  },
  {
    name: 'undo',
    summary: 'Cancel a decision',
    args: [['[decision_id]', 'as in ops.decisions']],
    flags: [FROM, ...SIGNED],
    examples: ['undo 12 --reason "the file was right after all"'],
    load,
  },
];
