// Many small files of many entities, against the same rows in one file.
import fs from 'node:fs';
import path from 'node:path';
import { groupBy } from '../../../src/core/collections.js';
import { inTempDir, writeFiles } from '../../support/measure.js';
import { deliver, expectSilver, fullLoad } from '../inputs.js';
import { bluebillLoader, type Loader } from '../loaders.js';
import type { Options } from '../options.js';
import { atMost, costAgainst, grouped, printComparison, Series } from '../report.js';

const ENTITIES = Array.from({ length: 50 }, (_, index) => `E${index + 1}`);

/** All versions of an invoice go to one entity, so silver has the same rows as from the one file. */
function split(file: string, filesEach: number): Record<string, string> {
  const [header, ...lines] = fs.readFileSync(file, 'utf8').trimEnd().split('\n');
  // The last digit of an invoice's number is not evenly spread.
  const entityOf = (line: string): number => Number(line.slice('INV-'.length, line.indexOf(',') - 1)) % ENTITIES.length;
  const files: Record<string, string> = {};
  for (const [entity, own] of groupBy(lines, entityOf)) {
    const start = (part: number): number => Math.floor((own.length * part) / filesEach);
    for (let part = 0; part < filesEach; part++) {
      const name = `invoices-${String(part).padStart(5, '0')}.csv`;
      files[path.join('inbox', `E${entity + 1}`, name)] =
        `${header}\n${own.slice(start(part), start(part + 1)).join('\n')}\n`;
    }
  }
  return files;
}

export async function compareSmallFiles({ files, fileRows, runs, memory }: Options): Promise<void> {
  const filesEach = Math.ceil(files / ENTITIES.length);
  const count = filesEach * ENTITIES.length;
  const whole = await fullLoad(count * fileRows);
  const parts = split(whole, filesEach);
  const many = new Series(`${grouped(count)} files of ${ENTITIES.length} entities`, 'Small files');
  const one = new Series('One file', 'Small files');
  const load = (series: Series, loader: Loader, fill: (dir: string) => void): Promise<void> =>
    inTempDir(async (dir) => {
      loader.setUp(dir);
      fill(dir);
      series.add(await loader.run(dir));
      await expectSilver(series.name, loader.output(dir), [whole]);
    });
  for (let run = 0; run < runs; run++) {
    await load(many, bluebillLoader(memory, ENTITIES), (dir) => writeFiles(dir, parts));
    await load(one, bluebillLoader(memory), (dir) => deliver(whole, dir));
  }
  printComparison(`${grouped(count * fileRows)} rows in small files`, [
    { series: many },
    costAgainst(many, one, atMost(3)),
  ]);
}
