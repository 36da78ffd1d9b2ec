import fs from 'node:fs';
import path from 'node:path';
import { type Browser, chromium } from 'playwright-core';
import { installed } from './process.js';

const PROGRAM = 'usr/lib/chromium/chromium-headless-shell';

/** Debian's headless Chromium. No name resolves in it, so a page can reach only loopback. */
export function startChromium(): Promise<Browser> {
  const root = installed('chromium');
  const libraries = ['lib', 'usr/lib']
    .map((folder) => path.join(root, folder))
    .filter((folder) => fs.existsSync(folder))
    .flatMap((folder) => fs.readdirSync(folder).map((name) => path.join(folder, name)))
    .flatMap((folder) => [folder, path.join(folder, 'pulseaudio')]);
  return chromium.launch({
    executablePath: path.join(root, PROGRAM),
    env: { ...process.env, LD_LIBRARY_PATH: libraries.join(':') },
    args: ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1', '--disable-gpu'],
  });
}
