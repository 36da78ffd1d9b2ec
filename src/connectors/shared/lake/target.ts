import { checksum } from '../../../core/checksum.js';
import { sum } from '../../../core/collections.js';
import { plural } from '../../../core/diagnostics.js';
import type { ConnectionSettings } from '../../../project/registry.js';
import { slotsOf } from '../../../push/mirror/parts.js';
import { mirrorSender } from '../../../push/mirror/sender.js';
import type { OutputJob, OutputResult } from '../../../push/output.js';
import type { Sender } from '../../../push/sink.js';
import { recordTables } from '../../../store/state/outputs.js';
import { findChanges } from './changes.js';
import { isOwnFile } from './layout.js';
import type { LakeStore, OpenLake } from './store.js';
import { writeFiles } from './write.js';

/** The files that the lake should hold. One without a signature is still to be written. */
interface Lake {
  readonly url: string;
  readonly files: Readonly<Record<string, LakeFile>>;
}

interface LakeFile {
  readonly rows: number;
  readonly signature?: string;
}

export function lakeSender<Settings extends ConnectionSettings>(open: OpenLake<Settings>): Sender {
  return mirrorSender<Settings>({
    async push(job): Promise<OutputResult> {
      const store = await open(job, job.output.place);
      return pushTo(store, job).finally(() => store.close());
    },
    async check(scope, outputs): Promise<string> {
      let finding = '';
      for (const { place } of outputs) {
        const store = await open(scope, place);
        finding = await store.check().finally(() => store.close());
      }
      return finding;
    },
  });
}

/** The push state is saved first and names the files to write, so the next push finishes one that was cut short. */
async function pushTo(store: LakeStore, job: OutputJob<unknown>): Promise<OutputResult> {
  const { output, state, session } = job;
  const remembered = state.target as Lake | undefined;
  const before = remembered?.url === store.url ? remembered : undefined;
  const shape = checksum('lake', job.columns, job.key, output.partition);
  const isRewrite = job.resend || state.shape !== shape;
  const found = new Map([...(await store.list())].filter(([name]) => isOwnFile(name)));
  const changes = await findChanges(job, !before, isRewrite);

  const files = new Map(Object.entries(before?.files ?? {}));
  const damaged = [...files]
    .filter(([name, { signature }]) => signature && signature !== found.get(name))
    .map(([name]) => name);
  for (const name of isRewrite ? files.keys() : damaged) files.set(name, { rows: files.get(name)?.rows ?? 0 });
  for (const [name, gain] of changes.files) files.set(name, { rows: (files.get(name)?.rows ?? 0) + gain });
  for (const [name, { rows }] of files) if (rows === 0) files.delete(name);
  const strays = [...found.keys()].filter((name) => !files.has(name));
  if (!before && !job.resend && strays.length > 0) {
    throw new Error(
      `${store.url} already has ${plural(strays.length, 'partition')} that ${output.model} lacks, such as ${strays[0]}, and a push would delete them; if they may go, run: bluebill run push --resend --select ${output.name}`,
    );
  }

  // Without a key a row cannot be followed, but the files that shrank can still go first.
  const hasShrunk = (name: string): number => Number((changes.files.get(name) ?? 0) < 0);
  const due = [...files.keys()].filter((name) => !files.get(name)?.signature).sort();
  due.sort((a, b) => hasShrunk(b) - hasShrunk(a));
  const result = {
    filesWritten: due.length,
    filesDeleted: strays.length,
    rows: sum(due.map((name) => files.get(name)?.rows ?? 0)),
    warning:
      damaged.length > 0
        ? `${plural(damaged.length, 'file')} in ${store.url} had gone or been changed, such as ${damaged[0]}`
        : undefined,
  };
  if (job.isDryRun) return result;

  const lake = (): Lake => ({ url: store.url, files: Object.fromEntries(files) });
  await job.save({ shape, slots: slotsOf(changes.parts), target: lake() }, changes.record);
  if (due.length + strays.length === 0) return result;
  for (const name of strays) await store.remove(name);
  const signatures = new Map<string, string>();
  await writeFiles(due, {
    job,
    parts: changes.parts,
    async deliver(name, localFile): Promise<void> {
      if (localFile) signatures.set(name, await store.put(name, localFile));
      else if (found.has(name)) await store.remove(name);
    },
  });
  for (const [name, signature] of signatures) files.set(name, { rows: files.get(name)?.rows ?? 0, signature });
  await job.save({ target: lake() }, async () => {
    await session.run(`delete from ${recordTables(output.name).departures}`);
  });
  return result;
}
