import { groupBy } from '../../core/collections.js';
import type { Column } from '../../core/session.js';
import { erasedColumns } from '../../feeds/compile/personal.js';
import { SNAPSHOT_COLUMNS } from '../../models/materializations/snapshot/versions.js';
import { isNumeric } from '../../store/rows.js';
import type { Carriers, Role } from './carriers.js';

/** The columns of a table that say which record a personal value belongs to. */
export interface Owner {
  readonly document: string;
  /** Absent unless the table has every part. */
  readonly key?: readonly string[];
  readonly entity?: string;
  /** A row with the key is that record's. Otherwise it only may be. */
  readonly isSure: boolean;
  /** The columns that hold its personal values unchanged. */
  readonly copies: readonly string[];
}

export interface PersonalColumn extends Column {
  /** An `amount` is a number that is worked out from personal values. It stays. */
  readonly kind: 'copy' | 'derived' | 'unknown' | 'stamp' | 'amount';
  readonly owners: readonly Owner[];
}

export function isNested({ type }: Column): boolean {
  return /^(JSON$|STRUCT|MAP|UNION)|\]$/.test(type);
}

/** Those of a table's stored columns that may hold personal values. A table that has left the project has no lineage. */
export function personalColumnsOf(table: string, columns: readonly Column[], carriers: Carriers): PersonalColumn[] {
  const lineage = carriers.roles.get(table);
  const own = columns.filter(({ name }) => !SNAPSHOT_COLUMNS.some((added) => added.name === name));
  const followed = own.flatMap(({ name }) =>
    (lineage?.get(name.toLowerCase()) ?? []).map((role) => ({ ...role, name })),
  );
  const owners = ownersOf(followed);
  const guessed = guessedOwners(own, [...owners.values()], carriers);
  return own.flatMap((column): PersonalColumn[] => {
    const roles = lineage?.get(column.name.toLowerCase());
    const values = roles?.filter(({ part }) => part === 'value') ?? [];
    const ownersFor = (some: readonly Role[]): Owner[] =>
      some.flatMap((role) => {
        const owner = owners.get(rowOf(role));
        return owner ? { ...owner, isSure: owner.isSure && !role.isMixed } : [];
      });
    if (values.length > 0) {
      const isCopy = values.every((role) => role.isCopy) && !roles?.some(({ part }) => part === 'unknown');
      return [
        {
          ...column,
          kind: isCopy ? 'copy' : isNumeric(column) ? 'amount' : 'derived',
          owners: ownersFor(values),
        },
      ];
    }
    if (roles && !roles.some(({ part }) => part === 'unknown')) {
      const stamps = roles.filter(({ part, isCopy }) => part === 'stamp' && isCopy);
      return stamps.length > 0 ? [{ ...column, kind: 'stamp', owners: ownersFor(stamps) }] : [];
    }
    const isNamed = carriers.feeds.flatMap(erasedColumns).some(({ name }) => name === column.name.toLowerCase());
    const [only, ...more] = [...owners.values()].filter(({ key }) => key);
    // The model no longer selects it.
    if (isNamed && !roles && only && more.length === 0) return [{ ...column, kind: 'copy', owners: [only] }];
    return isNamed || column.type === 'VARCHAR' || isNested(column)
      ? [{ ...column, kind: 'unknown', owners: guessed }]
      : [];
  });

  function ownersOf(roles: readonly (Role & { name: string })[]): Map<string, Owner> {
    const rows = groupBy(
      roles.filter(({ part }) => part !== 'unknown'),
      rowOf,
    );
    return new Map(
      Array.from(rows, ([row, same]) => {
        const [{ document }] = same;
        const isExact = ({ isCopy, isMixed }: Role): boolean => isCopy && !isMixed;
        const best = (part: Role['part']): (Role & { name: string }) | undefined =>
          same.find((role) => role.part === part && isExact(role)) ?? same.find((role) => role.part === part);
        const parts = keyOf(document, carriers).map((_name, index) => best(index));
        const owner = {
          document,
          key: parts.every((part) => part !== undefined) ? parts.map(({ name }) => name) : undefined,
          entity: same.find((role) => role.part === 'entity' && role.isCopy)?.name,
          isSure: parts.every((part) => part !== undefined && isExact(part)),
          copies: same.filter((role) => role.part === 'value' && isExact(role)).map(({ name }) => name),
        };
        return [row, owner];
      }),
    );
  }
}

function rowOf({ document, row }: Role): string {
  return `${document} ${row}`;
}

function keyOf(document: string, { feeds }: Carriers): readonly string[] {
  return feeds.find((feed) => feed.document === document)?.contract.cdc.key ?? [];
}

/** Any key that the table has, by its lineage or by its name. */
function guessedOwners(columns: readonly Column[], owners: readonly Owner[], carriers: Carriers): Owner[] {
  const has = (name: string): boolean => columns.some((column) => column.name.toLowerCase() === name);
  const named = [...new Set(carriers.feeds.map(({ document }) => document))]
    .map((document) => ({ document, key: keyOf(document, carriers), entity: ['_entity_code'].find(has) }))
    .filter(({ key }) => key.every(has));
  const keyed = owners.filter(({ key }) => key);
  return (keyed.length > 0 ? keyed : named).map((owner) => ({ ...owner, isSure: false, copies: [] }));
}
