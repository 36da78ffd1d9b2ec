import { literal, splitName } from '../../../core/sql.js';
import type { Feed } from '../../../project/feeds.js';
import type { ColumnProperties, TestList } from '../../../project/properties-schema.js';
import { below, type Locator } from '../../../project/yaml-file.js';

/** One entry of a `data_tests` list, with what it is declared on. */
export interface DeclaredTest {
  readonly entry: TestList[number];
  readonly locate: Locator;
  readonly subject: string;
  /** What stands for the subject in the test's name. */
  readonly label: string;
  readonly column?: string;
  /** Limits the test to these rows of the subject. */
  readonly scope?: string;
  readonly tags: readonly string[];
}

interface Tested {
  readonly data_tests?: TestList;
  readonly tests?: TestList;
}

function entriesOf(holder: Tested, locate: Locator, on: Omit<DeclaredTest, 'entry' | 'locate'>): DeclaredTest[] {
  return (['data_tests', 'tests'] as const).flatMap(
    (key) => holder[key]?.map((entry, index) => ({ entry, locate: below(locate, key, index), ...on })) ?? [],
  );
}

export function testsInProperties(
  subject: string,
  properties: Tested & { columns: readonly ColumnProperties[] },
  locate: Locator,
): DeclaredTest[] {
  const label = splitName(subject)[1].replaceAll('.', '_');
  return [
    ...entriesOf(properties, locate, { subject, label, tags: [] }),
    ...properties.columns.flatMap((column, index) =>
      entriesOf(column, below(locate, 'columns', index), {
        subject,
        label,
        column: column.name,
        tags: column.tags ?? [],
      }),
    ),
  ];
}

/** A contract describes one feed, so its tests see only that feed's rows of silver. */
export function testsInContract(feed: Feed): DeclaredTest[] {
  const { contract } = feed;
  const origin = { _entity_code: contract.entity_code, _region: contract.region, _feed: contract.feed };
  const scope = Object.entries(origin)
    .map(([column, value]) => (value === undefined ? `${column} is null` : `${column} = ${literal(value)}`))
    .join(' and ');
  const on = (suffix: string): Omit<DeclaredTest, 'entry' | 'locate'> => ({
    subject: `silver.${feed.document}${suffix}`,
    label: feed.name + suffix,
    scope,
    tags: [],
  });
  return [
    ...entriesOf(contract, feed.inContract, on('')),
    ...feed.columns.flatMap(({ mapping, listPath, name }) =>
      entriesOf(mapping, below(feed.inContract, 'mappings', contract.mappings.indexOf(mapping)), {
        ...on(listPath ? '_line' : ''),
        column: name,
      }),
    ),
  ];
}
