import type { CompiledProject, PushItem } from '../compile/compiled.js';
import type { ModelNode } from '../compile/nodes.js';
import { writesFiles } from '../compile/volatile.js';
import { ConfigError } from '../core/diagnostics.js';
import { materializationOf } from '../models/materializations/registry.js';
import { NodeFailure } from '../nodes/results.js';
import { type Address, folderAddress, overlap } from '../push/address.js';
import { itemsByConnection } from '../push/select.js';
import { declaredSink } from '../push/sink.js';
import type { CloneOrigin, CloneRecord } from '../store/clone-record.js';
import { compileProject } from './compile.js';
import { loadProject } from './load.js';

/** Something of the project that writes outside the store. */
interface Writer {
  readonly name: string;
  /** Of its connection. A model writes as a folder does. */
  readonly type: string;
  readonly addresses: () => Address[];
}

/**
 * The pushes and models that a clone must keep from writing outside its store, each with the reason. That is whatever
 * would write where an origin does, and in a throwaway clone everything. Where that cannot be told, it is kept from it.
 */
export function barredInClone(compiled: CompiledProject, { origins }: CloneRecord): Map<string, string> {
  const { isThrowaway, name: own } = compiled.project.target;
  const writers = writersOf(compiled);
  if (isThrowaway) return new Map(writers.map(({ name }) => [name, 'this is only a trial']));
  const barred = new Map<string, string>();
  for (const origin of origins) {
    const addressesOf = originAddresses(origin, compiled);
    const clone = `${own} is a clone of ${origin.target}`;
    for (const { name, type, addresses } of writers.filter((writer) => !barred.has(writer.name))) {
      try {
        if (addresses().some((ours) => addressesOf(type).some((theirs) => overlap(ours, theirs))))
          barred.set(name, `${clone}, which writes to the same place`);
      } catch (error) {
        if (!(error instanceof ConfigError || error instanceof NodeFailure)) throw error;
        barred.set(name, `${clone}, and cannot tell where that writes: ${error.message.split('\n')[0]}`);
      }
    }
  }
  return barred;
}

/** By type, since the variables of the origin's other connections may not be set here. */
function originAddresses(origin: CloneOrigin, { project }: CompiledProject): (type: string) => Address[] {
  let writers: Writer[] | undefined;
  return (type) => {
    writers ??= writersOf(compileProject(loadProject({ projectDir: project.dir, target: origin.target })));
    return [
      folderAddress(origin.data_dir),
      ...origin.accounts.map((account) => ['account', account]),
      ...writers.filter((writer) => writer.type === type).flatMap(({ addresses }) => addresses()),
    ];
  };
}

function writersOf(compiled: CompiledProject): Writer[] {
  const { project, graph } = compiled;
  const ofPush = (connection: string, item: PushItem): Writer => ({
    name: item.name,
    type: declaredSink(project, connection).type,
    addresses() {
      const { sink, setting } = declaredSink(project, connection);
      const address = sink.addressOf({ setting, place: 'place' in item ? item.place : '', projectDir: project.dir });
      return address ? [address] : [];
    },
  });
  function ofModel(model: ModelNode): Writer[] {
    const { location } = materializationOf(model);
    // The path in a hook is SQL, so a hook counts as writing elsewhere only if it reads otherwise.
    const hooks = [...model.preHooks, ...model.postHooks].filter(writesFiles).map((hook) => ['hook', hook]);
    const addresses = (): Address[] => [...hooks, ...(location ? [folderAddress(location(model, project))] : [])];
    return location || hooks.length > 0 ? [{ name: model.name, type: 'folder', addresses }] : [];
  }
  return [
    ...itemsByConnection(compiled).flatMap(([connection, items]) => items.map((item) => ofPush(connection, item))),
    ...graph.nodes.flatMap((node) => (node.kind === 'model' ? ofModel(node) : [])),
  ];
}
