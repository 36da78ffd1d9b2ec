// Spark has no Unicode normalization, so macros/spark/spark_functions.sql is given these tables to do it with.

const MARK = /\p{M}/gu;

function charactersUpTo(last: number): string[] {
  return Array.from({ length: last - 0xc0 }, (_, index) => String.fromCharCode(0xc0 + index));
}

/** Each entry is a character, a mark, and the one character that they make. */
function compositions(): string {
  const letters = charactersUpTo(0x3100).filter((letter) => letter.normalize('NFC') === letter);
  return letters
    .flatMap((letter) => {
      const parts = [...letter.normalize('NFD')];
      // Any of its marks may be the one that comes last.
      return parts.slice(1).flatMap((mark, index) => {
        const rest = parts.toSpliced(index + 1, 1).join('');
        const pair = rest.normalize('NFC') + mark;
        return pair.length === 2 && pair.normalize('NFC') === letter ? ` ${pair}${letter}` : [];
      });
    })
    .join('');
}

function changedBy(change: (character: string) => string, side: 'from' | 'to'): string {
  return charactersUpTo(0x3100)
    .filter((character) => change(character) !== character && change(character).length === 1)
    .map((character) => (side === 'from' ? character : change(character)))
    .join('');
}

const composed = (character: string): string => character.normalize('NFC');
const unaccented = (character: string): string => character.normalize('NFD').replace(MARK, '');

const TABLES: Readonly<Record<string, () => string>> = {
  compositions,
  twins: () => changedBy(composed, 'from'),
  twins_composed: () => changedBy(composed, 'to'),
  accented: () => changedBy(unaccented, 'from'),
  unaccented: () => changedBy(unaccented, 'to'),
};

const made = new Map<string, string | undefined>();

export function unicodeTable(name: string): string | undefined {
  if (!made.has(name)) made.set(name, TABLES[name]?.());
  return made.get(name);
}
