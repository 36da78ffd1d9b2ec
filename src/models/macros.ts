import fs from 'node:fs';
import path from 'node:path';
import { fillSlots, slot } from '../compile/slots.js';
import type { Renderer } from '../compile/template/renderer.js';
import { NodeFailure } from '../nodes/results.js';
import type { SqlFile } from '../project/feeds.js';
import { packageDir, readText } from '../project/files.js';
import type { Project } from '../project/load.js';

// The macros in macros/materializations/ need the columns that a query turned out to have. So they are rendered when a
// node is built, and a run with nothing to do never pays for them.

export type MacroRenderer = Pick<Renderer, 'macro'>;

/** `relations` are from-items. They go in as slots, so a model's SQL stays as written and its errors keep their lines. */
export function renderMacro(
  renderer: MacroRenderer,
  name: string,
  relations: Readonly<Record<string, string>>,
  values: object = {},
): string {
  const slots = Object.fromEntries(Object.keys(relations).map((key) => [key, slot(key)]));
  return fillSlots(renderer.macro(name, { ...values, ...slots }).text, (key) => {
    const relation = relations[key];
    if (relation !== undefined) return relation;
    throw new NodeFailure(`the macro ${name} cannot read ${key}, which may not be built yet; read it in a model`);
  });
}

/** The project's own versions of these macros, for a checksum. Built-in ones are left out, so an upgrade rebuilds nothing. */
export function overridesOf({ macros }: Project, names: readonly string[]): string[] {
  return names
    .flatMap((name) => macros.get(name) ?? [])
    .filter((macro) => !isBuiltIn(macro))
    .map(({ text }) => text);
}

const builtIn = new WeakMap<SqlFile, boolean>();

function isBuiltIn(macro: SqlFile): boolean {
  const { file, text } = macro;
  const answer =
    builtIn.get(macro) ?? (fs.existsSync(path.join(packageDir, file)) && readText(packageDir, file) === text);
  builtIn.set(macro, answer);
  return answer;
}
