import { FORMAT_NAMES } from '../../formats/registry.js';
import type { CommandDefinition } from '../definition.js';

export const contractCommands: readonly CommandDefinition[] = [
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
    load: () => import('../commands/infer.js'),
  },
];
