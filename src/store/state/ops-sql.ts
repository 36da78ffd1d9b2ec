import Handlebars from 'handlebars';
import { literal, type Scalar } from '../../core/sql.js';
import { packageDir, readText } from '../../project/files.js';

// The SQL under macros/ops/ always comes from the package. Health, repair and reconciliation depend on what it gives,
// so a project cannot override it.

const handlebars = Handlebars.create();
handlebars.registerHelper({
  literal: (value: Scalar | Scalar[]) => [value].flat().map(literal).join(', '),
  iso: isoSql,
});

const templates = new Map<string, (values: object) => string>();

/** Renders `macros/ops/<name>.sql`. A value is taken as SQL, unless the template passes it through `literal`. */
export function opsSql(name: string, values: object = {}): string {
  let template = templates.get(name);
  if (!template) {
    const text = readText(packageDir, `macros/ops/${name}.sql`);
    template = text.includes('{{') ? handlebars.compile(text, { noEscape: true, strict: true }) : (): string => text;
    templates.set(name, template);
  }
  return template(values);
}

/** A UTC timestamp as ISO 8601 text. */
export function isoSql(timestamp: string): string {
  return `strftime(${timestamp}, '%Y-%m-%dT%H:%M:%S.%gZ')`;
}
