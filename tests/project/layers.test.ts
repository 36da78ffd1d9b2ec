import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { Graph } from '../../src/compile/graph.js';
import { listFiles } from '../../src/project/files.js';
import { checkout } from '../support/project.js';

const LAYERS =
  'build cli index web ops runner connectors push models feeds nodes compile store project formats core'.split(' ');

const nameOf = (file) => file.replace(/^src\/|\.[jt]sx?$/g, '');
const depthOf = (name) => LAYERS.indexOf(name.split('/')[0]);

/** Each source file with all that it imports, lazily or as types too. */
const modules = listFiles(checkout, 'src')
  .filter((file) => /\.tsx?$/.test(file))
  .map((file) => {
    const imports = fs.readFileSync(path.join(checkout, file), 'utf8').matchAll(/(?:from |import\()'(\.[^']+\.js)'/g);
    const dependsOn = Array.from(imports, ([, target]) => nameOf(path.posix.join(path.posix.dirname(file), target)));
    return { name: nameOf(file), dependsOn: [...new Set(dependsOn)] };
  });

const importsWhere = (test) =>
  modules.flatMap(({ name, dependsOn }) => dependsOn.filter((to) => test(name, to)).map((to) => `${name} -> ${to}`));

it('imports point only down the layers', () => {
  expect(importsWhere((from, to) => depthOf(from) < 0 || depthOf(to) < depthOf(from))).toEqual([]);
});

it('no imports form a cycle', () => {
  expect(new Graph(modules).nodes).toHaveLength(modules.length);
});

it('only its registry imports a connector or Spark', () => {
  const homeOf = (name) => /^(connectors\/(?!shared\/)[^/]+|store\/spark)\//.exec(name)?.[1];
  const isRegistry = (name) => ['connectors/registry', 'store/engines'].includes(name);
  expect(importsWhere((from, to) => homeOf(to) && homeOf(to) !== homeOf(from) && !isRegistry(from))).toEqual([]);
});
