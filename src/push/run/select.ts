import type { CompiledOutput, CompiledProject, CompiledPush, PushedDocument } from '../../compile/compiled.js';
import { isTest, type NodeGraph, type TestNode } from '../../compile/nodes.js';
import { resolveSql } from '../../compile/resolve.js';
import type { OutputConnection, TargetConnection } from '../connections.js';
import type { DocumentQueries } from '../target.js';

/** The documents of a push that a command is to work on. */
export interface ChosenPush {
  readonly push: CompiledPush;
  readonly documents: readonly PushedDocument[];
  readonly connection: TargetConnection;
}

/** A document is chosen by its own name or its silver table's. Throws a ConfigError when a connection lacks a variable. */
export function choosePushes({ pushes, project }: CompiledProject, names: ReadonlySet<string>): ChosenPush[] {
  return pushes.flatMap((push) => {
    const documents = push.documents.filter(({ name, document }) => names.has(name) || names.has(document));
    if (documents.length === 0) return [];
    const connection = project.target.connections.get(push.settings.connection_ref)?.resolve() as TargetConnection;
    return [{ push, documents, connection }];
  });
}

export interface ChosenOutput {
  readonly output: CompiledOutput;
  readonly connection: OutputConnection;
}

/** Throws a ConfigError when a connection lacks a variable. */
export function chooseOutputs({ outputs, project }: CompiledProject, names: ReadonlySet<string>): ChosenOutput[] {
  return outputs
    .filter(({ isActive, name }) => isActive && names.has(name))
    .map((output) => ({
      output,
      connection: project.target.connections.get(output.connection)?.resolve() as OutputConnection,
    }));
}

/** A document or an output. */
export type Pushed = Pick<PushedDocument, 'inputs'>;

/** What its records are made from, parents first. */
export function sourcesOf(document: Pushed, graph: NodeGraph): Set<string> {
  const inputs = document.inputs.filter((name) => graph.has(name));
  const upstream = graph.ancestors(inputs);
  return new Set(graph.nodes.map(({ name }) => name).filter((name) => upstream.has(name) || inputs.includes(name)));
}

/** The tests whose failure would keep these documents from being published. */
export function guardsOf(documents: readonly Pushed[], graph: NodeGraph): TestNode[] {
  const sources = new Set(documents.flatMap((document) => [...sourcesOf(document, graph)]));
  return graph.nodes.filter(isTest).filter(({ subjects }) => subjects.some((name) => sources.has(name)));
}

export function queriesOf(pushed: PushedDocument, graph: NodeGraph): DocumentQueries {
  return {
    document: pushed.document,
    sql: resolveSql(pushed.sql, pushed, graph).text,
    deletedSql: resolveSql(pushed.deletedSql, pushed, graph).text,
    silverOriginsSql: resolveSql({ text: pushed.originsSql.silver }, pushed, graph).text,
    standardOriginsSql: resolveSql({ text: pushed.originsSql.standard }, pushed, graph).text,
    entities: pushed.entities,
  };
}
