import type { CompiledReconciliation } from '../../compile/compiled.js';
import { type CompileContext, inputsOf } from '../../compile/context.js';
import type { CompiledSql } from '../../compile/nodes.js';
import { slotsIn } from '../../compile/slots.js';
import { ConfigError } from '../../core/diagnostics.js';
import type { Project } from '../../project/load.js';
import type { ReconciliationSettings } from '../../project/outputs-schema.js';
import { below, type Locator } from '../../project/yaml-file.js';
import { connectionType } from './connection-ref.js';

const DAY_MS = 86_400_000;

export function addDays(date: string, days: number): string {
  return new Date(Date.parse(date) + days * DAY_MS).toISOString().slice(0, 10);
}

export function compileReconciliations(context: CompileContext): CompiledReconciliation[] {
  const { project, problems } = context;
  const names = new Set<string>();
  return project.properties.flatMap((file) =>
    file.properties.reconciliations.flatMap((settings, index) => {
      const locate = below(file.locate, 'reconciliations', index);
      if (names.has(settings.name))
        problems.add(locate('name'), `there is already a reconciliation "${settings.name}"`);
      names.add(settings.name);
      return problems.attempt(() => compileReconciliation(settings, locate, context)) ?? [];
    }),
  );
}

function compileReconciliation(
  settings: ReconciliationSettings,
  locate: Locator,
  context: CompileContext,
): CompiledReconciliation {
  const { project, renderer } = context;
  const { source, warehouse: _, ...rest } = settings;
  const type = connectionType(
    source.connection_ref,
    databaseTypes(project),
    locate('source', 'connection_ref'),
    project,
  );

  function render(side: 'source' | 'warehouse', date: string): CompiledSql {
    try {
      return renderer.file({ file: 'query', text: settings[side].query }, { date, next_date: addDays(date, 1) });
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      throw new ConfigError(error.diagnostics.map(({ message }) => ({ at: locate(side, 'query'), message })));
    }
  }
  const queries: CompiledReconciliation['queries'] = (date) => ({
    source: render('source', date).text,
    warehouse: render('warehouse', date),
  });

  const trial = queries('2000-01-01');
  if ([...slotsIn(trial.source)].length > 0) {
    const message = 'this query runs on the source database, which knows no ref or source; name its tables';
    throw new ConfigError([{ at: locate('source', 'query'), message }]);
  }
  return {
    ...rest,
    file: locate().file,
    connection: source.connection_ref,
    isActive: project.target.connections.get(source.connection_ref)?.type === type,
    inputs: inputsOf(settings.name, trial.warehouse.text, context).dependsOn,
    queries,
  };
}

function databaseTypes({ registry }: Project): string[] {
  return registry.connectors.filter(({ database }) => database).map(({ type }) => type);
}
