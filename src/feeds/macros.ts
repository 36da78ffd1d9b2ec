import Handlebars from 'handlebars';
import type { Render } from '../formats/reading.js';
import type { NodeContext } from '../nodes/context.js';
import { listFiles, packageDir, readText } from '../project/files.js';
import { baseName, type Project } from '../project/load.js';

// The macros that a feed renders while it runs, because their values depend on what was delivered.
const FOLDERS = ['macros/feeds', 'macros/formats'];

let builtInTexts: ReadonlyMap<string, string> | undefined;
let builtInTemplates: Record<string, Handlebars.TemplateDelegate> | undefined;

function builtInMacros(): ReadonlyMap<string, string> {
  builtInTexts ??= new Map(
    FOLDERS.flatMap((folder) => listFiles(packageDir, folder)).map((file) => [
      baseName(file),
      readText(packageDir, file),
    ]),
  );
  return builtInTexts;
}

/** Renders the project's copy of a macro if it has one, and else the package's. */
export function render({ compiled }: Pick<NodeContext, 'compiled'>, macro: string, values: object): string {
  return compiled.renderer.macro(macro, values).text;
}

/** For callers without a project. It knows only Handlebars' own helpers. */
export const renderBuiltIn: Render = (macro, values) => {
  builtInTemplates ??= Object.fromEntries(
    Array.from(builtInMacros(), ([name, text]) => [
      name,
      Handlebars.compile(text, { noEscape: true, preventIndent: true }),
    ]),
  );
  const template = builtInTemplates[macro];
  if (!template) throw new Error(`the macro "${macro}" is missing from the installation`);
  return template(values, { partials: builtInTemplates });
};

/**
 * The project's own copies of the macros whose names start with `prefix`. A node's checksum takes them in, so that its
 * table is rebuilt when one changes.
 */
export function overridesOf({ macros }: Project, prefix: string): string[] {
  return [...builtInMacros()].flatMap(([name, builtIn]) => {
    const text = macros.get(name)?.text ?? builtIn;
    return name.startsWith(prefix) && text !== builtIn ? text : [];
  });
}

/** Whether the project builds its layers with macros of its own, which may do anything to a value. */
export function overridesLayers(project: Project): boolean {
  return listFiles(packageDir, 'macros/layers').some((file) => isOverridden(project, file));
}

/** `file` is the package's macro. */
export function isOverridden({ macros }: Project, file: string): boolean {
  return macros.get(baseName(file))?.text !== readText(packageDir, file);
}
