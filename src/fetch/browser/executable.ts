import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import type { Environment } from '../../config/secrets.js';
import { UsageError } from '../../model/errors.js';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome-stable', 'google-chrome', 'chrome', 'chrome.exe'];

/** Installers on macOS and Windows leave PATH alone. */
const INSTALLED: Partial<Record<NodeJS.Platform, string[]>> = {
  darwin: [
    '/Applications/Chromium.app/Contents/MacOS/Chromium',
    '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
  ],
  win32: ['C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe'],
};

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

export function findChromium(setting: string | undefined, env: Environment): string {
  const folders = (env.PATH ?? '').split(delimiter).filter(Boolean);
  const onPath = NAMES.flatMap((name) => folders.map((folder) => join(folder, name)));
  const found = (setting ? [setting] : [...onPath, ...(INSTALLED[process.platform] ?? [])]).find(isProgram);
  if (found) return found;
  const message = setting ? `There is no program at ${setting}.` : 'Rendering needs Chromium, and none is on PATH.';
  throw new UsageError('browser-missing', message, {
    hint: 'Install Chromium or Chrome (on Debian: apt install chromium), or give its path in browser.executable.',
  });
}
