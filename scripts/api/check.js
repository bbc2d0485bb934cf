// Holds the built declarations of the package in the current folder to its api.txt: node scripts/api/check.js [--add]
import { readFileSync, writeFileSync } from 'node:fs';
import { posix } from 'node:path';
import { parseArgs } from 'node:util';
import { describeApi } from './describe.js';

const RECORD = 'api.txt';

function report(problem, lines) {
  console.error(`${problem}\n${lines.map((line) => `  ${line}\n`).join('')}`);
  process.exitCode = 1;
}

const { add } = parseArgs({ options: { add: { type: 'boolean' } } }).values;
const { name, exports } = JSON.parse(readFileSync('package.json', 'utf8'));
const entries = Object.entries(exports)
  .filter(([path]) => path !== './package.json')
  .map(([path, { types }]) => {
    if (!types) throw new Error(`The export ${path} of package.json names no types.`);
    return [posix.join(name, path), types];
  });

const recorded = readFileSync(RECORD, 'utf8').split(/\r?\n/).filter(Boolean);
const current = describeApi(Object.fromEntries(entries), recorded, 'tsconfig.json');
const gone = recorded.filter((line) => !current.includes(line));
const added = current.filter((line) => !recorded.includes(line));

if (gone.length > 0) {
  report(`The released API may only grow, but these lines of ${RECORD} no longer hold:`, gone);
  if (added.length > 0) report('These are new, and can be recorded once those hold again:', added);
} else if (added.length === 0) {
  console.log(`The public declarations match the ${recorded.length} lines of ${RECORD}.`);
} else if (add) {
  writeFileSync(RECORD, `${current.join('\n')}\n`);
  console.log(`Added ${added.length} lines to ${RECORD}.`);
} else {
  report(`These are not in ${RECORD}. If they are meant to be public, run \`npm run check:api -- --add\`:`, added);
}
