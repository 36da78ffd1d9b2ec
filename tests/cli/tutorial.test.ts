import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { checkout } from '../support/project.js';
import { install, shell, temporaryFolder } from './shell.js';

/** Takes out what differs from run to run: times, the package's folder, and the order of steps that run at once. */
const steady = (text: string) =>
  text
    .replaceAll(checkout, '…/')
    .replace(/ {2}\d+\.\ds$/gm, '')
    .replace(/ in \d+\.\ds:/g, ':')
    .replace(/(^ {2}success .*\n)+/gm, (steps) => `${steps.trimEnd().split('\n').sort().join('\n')}\n`);

// A console block is commands with their output. Any other block is a file, which the line above it names.
it('the tutorial shows what its commands print', () => {
  const page = fs.readFileSync(path.join(checkout, 'docs/tutorial.md'), 'utf8');
  const bin = install(temporaryFolder());
  let cwd = temporaryFolder();
  let clock = Date.UTC(2025, 0, 1) / 1000;
  let commands = 0;

  for (const [, above, language, body] of page.matchAll(/([^\n]*)\n\n```(\w+)\n(.*?)```/gs)) {
    if (language !== 'console') {
      const file = path.join(cwd, /`([^`]+)`:$/.exec(above)[1]);
      fs.writeFileSync(file, body);
      // A run would wait to see whether a file that is brand new still grows.
      clock += 60;
      fs.utimesSync(file, clock, clock);
      continue;
    }
    for (const [, command, shown] of body.matchAll(/^\$ (.*)\n((?:(?!\$ ).*\n)*)/gm)) {
      commands++;
      if (command.startsWith('cd ')) {
        cwd = path.join(cwd, command.slice(3));
        continue;
      }
      const { code, text } = shell(command, cwd, bin);
      expect(steady(text), command).toBe(steady(shown));
      expect(code, command).toBe(shown.includes('Finished with failures') ? 1 : 0);
    }
  }
  expect(commands).toBe(page.match(/^\$ /gm).length);
});
