import fs from 'node:fs';
import path from 'node:path';
import { z } from 'zod';
import { ConfigError } from '../core/diagnostics.js';
import { list } from '../core/scalars.js';
import { layered } from './layered.js';
import { validate } from './validate.js';
import { readYaml, type YamlFile } from './yaml-file.js';

const MAX_DEPTH = 20;

const extendsSchema = z.object({ extends: list.default([]) });

/** Reads contracts and sources with the files that they extend, each file once. */
export class ExtendedFiles {
  readonly #dir: string;
  readonly #read = new Map<string, YamlFile | ConfigError>();

  constructor(dir: string) {
    this.#dir = dir;
  }

  /** Whether a feed has asked for this file, itself or through another. */
  isUsed(file: string): boolean {
    return this.#read.has(file);
  }

  /** The file laid over its bases. Every value keeps the position at which it was written. */
  read(file: string): YamlFile {
    const layers = new Map<string, YamlFile>();
    this.#collect(file, [], layers);
    return layered([...layers.values()]);
  }

  /** Bases come first. One that is reached twice counts once, so it cannot undo a file that extends it. */
  #collect(file: string, chain: readonly string[], layers: Map<string, YamlFile>): void {
    if (layers.has(file)) return;
    const yaml = this.#yaml(file);
    const trail = [...chain, file];
    for (const [index, written] of validate(extendsSchema, yaml).extends.entries()) {
      const refuse = (message: string): ConfigError =>
        new ConfigError([{ at: yaml.locate('extends', index), message }]);
      const base = this.#find(written, file);
      if (!base) throw refuse(`there is no file ${written}, from this file's folder or from the project's`);
      if (trail.includes(base)) {
        throw refuse(`extends goes in a circle: ${[...trail.slice(trail.indexOf(base)), base].join(' → ')}`);
      }
      if (trail.length > MAX_DEPTH) throw refuse(`extends goes more than ${MAX_DEPTH} files deep`);
      this.#collect(base, trail, layers);
    }
    layers.set(file, yaml);
  }

  #yaml(file: string): YamlFile {
    const known = this.#read.get(file);
    if (known instanceof ConfigError) throw known;
    if (known) return known;
    try {
      const yaml = readYaml(this.#dir, file);
      this.#read.set(file, yaml);
      return yaml;
    } catch (error) {
      if (error instanceof ConfigError) this.#read.set(file, error);
      throw error;
    }
  }

  #find(written: string, from: string): string | undefined {
    return [path.dirname(from), '.']
      .map((folder) => path.resolve(this.#dir, folder, written.replaceAll('\\', '/')))
      .filter((full) => fs.existsSync(full) && fs.statSync(full).isFile())
      .map((full) => path.relative(this.#dir, full).replaceAll(path.sep, '/'))[0];
  }
}
