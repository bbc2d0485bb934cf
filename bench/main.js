import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CONTENDERS } from './contenders.js';
import { measure } from './measure.js';
import { parseOptions, USAGE } from './options.js';
import { report } from './report.js';

function prepareDrivers(names) {
  const drivers = {};
  for (const name of names) {
    try {
      drivers[name] = CONTENDERS[name]();
    } catch (error) {
      console.log(`Going on without ${name}. ${error.message}`);
    }
  }
  if (Object.keys(drivers).length === 0) throw new Error('No contender is left to run.');
  return drivers;
}

async function benchmark({ problems, contenders, runs }) {
  const drivers = prepareDrivers(contenders);
  const folder = mkdtempSync(join(tmpdir(), 'vcycle-bench-'));
  const results = [];
  try {
    for (const { name, load } of problems) {
      console.error(`Measuring ${name}`);
      try {
        const system = await load();
        results.push({
          name,
          rows: system.A.rows,
          nnz: system.A.nnz,
          outcomes: measure(system, drivers, runs, folder),
        });
      } catch (error) {
        // One unreadable file should not cost the minutes spent on the others.
        console.log(`Going on without ${name}. ${error.message}`);
        process.exitCode = 1;
      }
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
  if (results.length > 0) console.log(`\n${report(results, runs)}`);
}

try {
  const options = parseOptions(process.argv.slice(2));
  if (options.help) console.log(USAGE);
  else await benchmark(options);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
