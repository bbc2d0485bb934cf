import { existsSync, realpathSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';

/** The executables of the Chromium-based browsers on this machine, with links resolved. */
export function installedBrowsers(): string[] {
  return candidates()
    .filter((path) => existsSync(path))
    .map((path) => realpathSync(path))
    .filter((path) => !path.endsWith('/snap')); // A confined browser is of no use to another program.
}

function candidates(): string[] {
  const { env, platform } = process;
  if (platform === 'darwin') {
    const apps = ['Google Chrome', 'Chromium', 'Microsoft Edge'].map((name) => `${name}.app/Contents/MacOS/${name}`);
    return within(['/Applications', join(homedir(), 'Applications')], apps);
  }
  if (platform === 'win32') {
    return within(
      [env.PROGRAMFILES, env['PROGRAMFILES(X86)'], env.LOCALAPPDATA],
      [
        'Google/Chrome/Application/chrome.exe',
        'Chromium/Application/chrome.exe',
        'Microsoft/Edge/Application/msedge.exe',
      ],
    );
  }
  // Distributions put a script on the PATH, and the browser with its libraries in a folder of their own.
  const onPath = within(env.PATH?.split(delimiter) ?? [], ['google-chrome', 'google-chrome-stable', 'chromium']);
  const inFolders = within(['/usr/lib', '/usr/lib64'], ['chromium/chromium', 'chromium-browser/chromium-browser']);
  return [...onPath, '/opt/google/chrome/chrome', ...inFolders];
}

function within(folders: (string | undefined)[], files: string[]): string[] {
  return files.flatMap((file) => folders.flatMap((folder) => (folder ? [join(folder, file)] : [])));
}
