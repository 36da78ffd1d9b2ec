/** The `{type}` of an external id. */
export type IdKind = 'CUS' | 'ITM' | 'INV' | 'CRM' | 'PAY';

interface RecordTypeFacts {
  readonly kind: IdKind;
  /** The fields that refer to other pushed records, as JSON paths in a payload. */
  readonly parents: Readonly<Record<string, IdKind>>;
}

const ITEM: RecordTypeFacts = { kind: 'ITM', parents: { parent: 'ITM' } };
const SALE = { entity: 'CUS', 'itemList[*].item': 'ITM' } as const;
const APPLIES = { 'applyList[*].doc': 'INV' } as const;

/** In the order that they are sent. */
const RECORD_TYPES = {
  Customer: { kind: 'CUS', parents: { parent: 'CUS' } },
  ServiceSaleItem: ITEM,
  NonInventorySaleItem: ITEM,
  InventoryItem: ITEM,
  Invoice: { kind: 'INV', parents: SALE },
  CreditMemo: { kind: 'CRM', parents: { ...SALE, ...APPLIES, createdFrom: 'INV' } },
  CustomerPayment: { kind: 'PAY', parents: { customer: 'CUS', ...APPLIES } },
} as const satisfies Record<string, RecordTypeFacts>;

export type RecordType = keyof typeof RECORD_TYPES;

export const TYPE_NAMES = Object.keys(RECORD_TYPES) as readonly RecordType[];

/** External ids are unique within a group, whatever the record type. */
export type IdGroup = 'entity' | 'item' | 'transaction';

export const ID_GROUPS: Readonly<Record<IdKind, IdGroup>> = {
  CUS: 'entity',
  ITM: 'item',
  INV: 'transaction',
  CRM: 'transaction',
  PAY: 'transaction',
};

export const TRANSACTION_KINDS: readonly string[] = Object.entries(ID_GROUPS).flatMap(([kind, group]) =>
  group === 'transaction' ? kind : [],
);

export const TRANSACTION_TYPES: readonly RecordType[] = TYPE_NAMES.filter((type) => groupOf(type) === 'transaction');

/** Each field that refers to another pushed record. */
export const PARENT_PATHS: readonly { record_type: RecordType; path: string; kind: IdKind; is_list: boolean }[] =
  TYPE_NAMES.flatMap((record_type) =>
    Object.entries(factsOf(record_type).parents).map(([path, kind]) => ({
      record_type,
      path,
      kind,
      is_list: path.includes('*'),
    })),
  );

export function factsOf(type: RecordType): RecordTypeFacts {
  return RECORD_TYPES[type];
}

export function groupOf(type: RecordType): IdGroup {
  return ID_GROUPS[factsOf(type).kind];
}

/** A credit note from an invoice feed keeps the id of an invoice, so that a change of its type cannot double it. */
export function typesOfKind(kind: IdKind): RecordType[] {
  return TYPE_NAMES.filter((type) => factsOf(type).kind === kind || (kind === 'INV' && type === 'CreditMemo'));
}

/** `serviceSaleItem`, as references and URLs spell it. */
export function wireName(type: RecordType): string {
  return type.charAt(0).toLowerCase() + type.slice(1);
}
