import { writeFiles } from '../support/measure.js';

const MAPPINGS = [
  ['invoice_id', 'Invoice.externalId', 'string'],
  ['customer_id', 'Invoice.entity.externalId', 'string'],
  ['invoice_date', 'Invoice.tranDate', 'date'],
  ['status', 'status', 'string'],
  ['currency', 'currency', 'string'],
  ['quantity', 'quantity', 'integer'],
  ['unit_price', 'rate', 'decimal(18,2)'],
  ['memo', 'Invoice.memo', 'string'],
  ['updated_at', 'updated_at', 'timestamp'],
] as const;

const CONTRACT = {
  document_type: 'invoice',
  region: 'north',
  mappings: [
    ...MAPPINGS.map(([source_column, target_column, target_type]) => ({ source_column, target_column, target_type })),
    { expression: 'quantity * rate', target_column: 'amount', target_type: 'decimal(18,2)' },
  ],
  rules: [{ name: 'known_status', check: "status in ('OPEN', 'PAID', 'VOID')" }],
  cdc: { sequence_by: 'updated_at', deleted_when: "status = 'VOID'" },
};

/** The project that does what the peers' floor.sql does. It reads inbox/, or a folder in it for each of `entities`. */
export function writeProject(
  dir: string,
  memoryLimit: string,
  entities?: readonly string[],
  settings: object = {},
): void {
  const output = {
    type: 'duckdb',
    memory_limit: memoryLimit,
    connections: { inbox: { type: 'folder', path: 'inbox', stable_for: '0s' } },
    ...settings,
  };
  writeFiles(dir, {
    'profiles.yml': { bench: { outputs: { dev: output } } },
    'inbox/.keep': '',
    'contracts/invoice/contract.yaml': CONTRACT,
  });
  const source = { connection: { connection_ref: 'inbox' } };
  if (!entities) writeFiles(dir, { 'contracts/invoice/source.yaml': { ...source, entity_code: 'N1' } });
  for (const entity of entities ?? []) {
    writeFiles(dir, {
      [`contracts/invoice/${entity}/source.yaml`]: {
        ...source,
        entity_code: entity,
        contract: { contract_path: 'contracts/invoice/contract.yaml' },
        document: { path: entity },
      },
    });
  }
}
