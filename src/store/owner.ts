import fs from 'node:fs';
import path from 'node:path';
import { ConfigError } from '../core/diagnostics.js';
import type { Session } from '../core/session.js';
import type { Target } from '../project/profiles.js';
import { OWNER_FILE } from './layout.js';

// A store belongs to the target that made it, so that test data never enters production's push. The name is kept in a
// file of its own, which readers need no lock for and which outlives a lost state/.

function ownerOf({ dataDir }: Target): string | undefined {
  const file = path.join(dataDir, OWNER_FILE);
  return (fs.existsSync(file) && fs.readFileSync(file, 'utf8').replace(/\r?\n$/, '')) || undefined;
}

export function writeOwner({ dataDir, name }: Target, owner: string = name): void {
  fs.writeFileSync(path.join(dataDir, OWNER_FILE), `${owner}\n`);
}

export function expectOwnStore(target: Target, owner: string | undefined = ownerOf(target)): void {
  if (owner === undefined || owner === target.name) return;
  if (target.hasDataDir && !target.siblingsByDefault.includes(owner)) return;
  throw new ConfigError(
    `${target.dataDir} is the store of target ${owner}. In profiles.yml, give ${target.name} a data_dir of its own, such as data_${target.name}. ` +
      `To share that store, write data_dir: data in both; after renaming ${owner}, write it in ${target.name}`,
  );
}

/** A store from before owners were kept belongs to the target that last ran. A renamed target takes its store along. */
export async function claimStore(target: Target, stateDb: Session): Promise<void> {
  const recorded = ownerOf(target);
  if (recorded === target.name) return;
  const [last] = recorded
    ? []
    : await stateDb.rows<{ target: string }>('select target from ledger.runs order by run_id desc limit 1');
  const found = recorded ?? last?.target ?? target.name;
  const owner = target.hasDataDir && !target.siblings.includes(found) ? target.name : found;
  if (owner !== recorded) writeOwner(target, owner);
  expectOwnStore(target, owner);
}
