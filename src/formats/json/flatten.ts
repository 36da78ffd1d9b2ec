import { LosslessNumber, stringify } from 'lossless-json';
import { ColumnNames, fold } from '../columns.js';
import { RECORD_NUMBER } from '../expected-columns.js';
import { numberText } from '../numbers.js';
import { NestedPaths } from '../paths.js';
import type { ReadRequest } from '../reading.js';

type Values = (string | undefined)[];

/** One place in a record, with all that its path implies worked out once. */
interface Place {
  readonly path: string;
  readonly folded: string;
  readonly children: Map<string, Place>;
  column?: number;
}

interface Elements {
  readonly place: Place;
  readonly values: readonly unknown[];
}

const MOST_PLACES = 100_000;

/** The key of an XML element's own text, beside its attributes. */
export const OWN_TEXT = '#text';

export class RepeatedKey extends Error {
  override readonly name = 'RepeatedKey';
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof LosslessNumber);
}

/** Turns nested records into rows of text. A column is added when its path first appears. */
export class Flattener {
  readonly columns: ColumnNames;
  /** The first list of objects that was left whole: the records, if they sit in a wrapper. */
  wrapped?: string;
  readonly #paths: NestedPaths;
  readonly #indexes = new Map<string, number>();
  readonly #root = newPlace('');
  readonly #numberColumn?: number;
  readonly #isXml: boolean;
  #records = 0;
  #places = 0;
  #elements?: Elements;

  constructor(private readonly request: ReadRequest) {
    this.#isXml = request.settings.format === 'xml';
    this.columns = new ColumnNames(request.expected);
    this.#paths = new NestedPaths(request.expected);
    if (this.#paths.isKnown(RECORD_NUMBER)) this.#numberColumn = this.#indexOf(RECORD_NUMBER, RECORD_NUMBER);
  }

  /** One row, or one for each element of the contract's list. */
  *rows(record: Record<string, unknown>): Iterable<Values> {
    const shared: Values = [];
    this.#elements = undefined;
    this.#putKeys(this.#root, record, shared);
    if (this.#numberColumn !== undefined && Object.keys(record).length > 0)
      shared[this.#numberColumn] = String(++this.#records);
    const elements = this.#elements as Elements | undefined;
    if (!elements?.values.length) yield shared;
    for (const element of elements?.values ?? []) {
      const values = [...shared];
      this.#put(elements?.place ?? this.#root, element, values);
      yield values;
    }
  }

  /** Adds a column that no record has shown. */
  declare(name: string): void {
    this.#indexOf(fold(name), name);
  }

  #putKeys(place: Place, object: Record<string, unknown>, values: Values): void {
    for (const key of Object.keys(object)) {
      if (this.#isElement(object) && key === OWN_TEXT && (place !== this.#root || object[key] === null)) continue;
      this.#put(this.#child(place, place === this.#root ? key : `.${key}`), object[key], values);
    }
  }

  #isElement(value: unknown): value is Record<string, unknown> {
    return this.#isXml && isObject(value) && OWN_TEXT in value;
  }

  #put(place: Place, value: unknown, values: Values): void {
    if (this.#isElement(value) && !this.#paths.isList(place.folded)) {
      this.#putKeys(place, value, values);
      if (value[OWN_TEXT] !== null || this.#paths.isKnown(place.folded)) this.#put(place, value[OWN_TEXT], values);
      return;
    }
    const isList = this.#paths.isList(place.folded) && typeof value === 'object';
    const isOpened = isList || (isObject(value) && this.#paths.opens(place.folded));
    const inner = value === null || isOpened ? this.#paths.within(place.folded) : [];
    // Where a whole object or list is null or empty, its columns are empty rather than missing.
    if (inner.length > 0 && Object.keys(value ?? {}).length === 0) for (const name of inner) this.declare(name);
    if (isList && value !== null) {
      if (this.#elements) throw new RepeatedKey(`has both ${this.#elements.place.path} and ${place.path}[]`);
      this.#elements = { place: this.#child(place, '[]'), values: Array.isArray(value) ? value : [value] };
    } else if (isOpened && isObject(value)) this.#putKeys(place, value, values);
    if ((isOpened || inner.length > 0) && !this.#paths.isKnown(place.folded)) return;

    if (place.column === undefined) {
      // A column may be renamed in the middle of a stream's batch.
      if (!this.request.isMicroBatch) this.columns.expectOneName(place.path);
      place.column = this.#indexOf(fold(this.columns.knownAs(place.path) ?? place.path), place.path);
    }
    if (value === null) return;
    if (values[place.column] !== undefined) {
      if (this.#paths.isKnown(place.folded)) throw new RepeatedKey(`has the key "${place.path}" twice`);
      place.column = this.#indexOf(`${place.path}\0${place.column}`, place.path);
    }
    if (Array.isArray(value) && isObject(value[0])) this.wrapped ??= place.path;
    values[place.column] = this.#text(value);
  }

  #text(value: unknown): string | undefined {
    if (typeof value === 'string') return value;
    return value instanceof LosslessNumber ? numberText(value.value, this.request.settings) : stringify(value);
  }

  #indexOf(key: string, path: string): number {
    const index = this.#indexes.get(key) ?? this.columns.names.length;
    if (index === this.columns.names.length) {
      this.columns.add(path);
      this.#indexes.set(key, index);
    }
    return index;
  }

  #child(parent: Place, step: string): Place {
    const known = parent.children.get(step);
    if (known) return known;
    const place = newPlace(parent.path + step);
    if (this.#places++ < MOST_PLACES) parent.children.set(step, place);
    return place;
  }
}

function newPlace(path: string): Place {
  return { path, folded: fold(path), children: new Map() };
}
