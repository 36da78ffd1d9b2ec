import { redact } from '../../core/secrets.js';
import type { Example, TableDiff, Values } from '../../ops/diff/result.js';

const MARKS: Readonly<Record<Example['change'], string>> = { added: '+', removed: '-', changed: '~' };
const MOST_CELLS = 8;
const MOST_CHARACTERS = 40;

const valuesOf = ({ before, after }: Example): Values => after ?? before ?? {};

export function exampleLines({ examples, key }: TableDiff): string[] {
  // Without a key, this puts a row's old and new form next to each other.
  const textOf = (example: Example): string => Object.values(valuesOf(example)).join(' ');
  const ordered =
    key.length > 0
      ? examples
      : examples.toSorted((one, other) => textOf(one).localeCompare(textOf(other), 'en', { numeric: true }));
  const whole = examples.filter(({ change }) => change !== 'changed').map(valuesOf);
  const varies = (name: string): boolean => new Set(whole.map((values) => values[name])).size > 1;
  return ordered.map((example) => exampleLine(example, varies));
}

function exampleLine(example: Example, varies: (column: string) => boolean): string {
  const { change, key, before } = example;
  // Such as `_region` and `_document_type`, which say nothing unless they differ.
  const isOfNote = (name: string): boolean => change === 'changed' || !name.startsWith('_') || varies(name);
  const values = Object.entries(valuesOf(example));
  const noted = values.filter(([name]) => isOfNote(name));
  const all = noted.length > 0 ? noted : values;
  // Of a wide row, the columns that tell the examples apart are shown first.
  const kept = new Set(
    all.toSorted(([one], [other]) => Number(varies(other)) - Number(varies(one))).slice(0, MOST_CELLS),
  );
  const cells = all
    .filter((cell) => kept.has(cell))
    .map(([name, value]) => {
      const old = before?.[name] ?? null;
      return change === 'changed' ? `${name} ${shown(old, value)} → ${shown(value, old)}` : `${name} ${shown(value)}`;
    });
  if (all.length > MOST_CELLS) cells.push(`and ${all.length - MOST_CELLS} more`);
  // A project without entities has no code.
  const id = Object.entries(key).flatMap(([name, value]) =>
    name === '_entity_code' && value === null ? [] : shown(value),
  );
  return `${MARKS[change]} ${[id.join(' '), cells.join(', ')].filter(Boolean).join(': ')}`;
}

/** Quoted where it could be misread. A long value is cut around the first character in which it differs from `other`. */
export function shown(value: string | null, other: string | null = null): string {
  if (value === null) return 'NULL';
  // A secret that is cut in two would no longer be found.
  const whole = redact(value);
  let same = 0;
  while (other !== null && same < whole.length && whole[same] === other[same]) same++;
  const start = same < MOST_CHARACTERS ? 0 : same - MOST_CHARACTERS / 2;
  const end = start + MOST_CHARACTERS;
  const text = `${start > 0 ? '…' : ''}${whole.slice(start, end)}${whole.length > end ? '…' : ''}`;
  return /^$|^NULL$|^\s|\s$|[,"]/.test(text) ? JSON.stringify(text) : text;
}
