import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { Bench } from './bench.js';
import { parseOptions, USAGE } from './options.js';
import { SECTIONS } from './sections/index.js';
import { seconds, table } from './table.js';
import { judge, TARGET_HEADER } from './targets.js';

async function benchmark(options, folder) {
  const bench = new Bench(options, folder);
  const verdicts = [];
  for (const [name, section] of Object.entries(SECTIONS)) {
    const results = options.sections.includes(name) ? await runSection(name, section, bench) : {};
    verdicts.push(...section.targets(bench).map((target) => [name, ...judge(target, results)]));
  }
  const notes = [...bench.notes].map((note) => `- ${note}`).join('\n');
  const parts = [setting(options, bench), table(['section', ...TARGET_HEADER], verdicts, 2), notes];
  console.log(`## Targets\n\n${parts.filter(Boolean).join('\n\n')}`);
}

async function runSection(name, { title, run, report }, bench) {
  const began = performance.now();
  const results = await run(bench);
  console.error(`The section ${name} took ${seconds(performance.now() - began)} s`);
  if (Object.values(results).some((outcomes) => Object.keys(outcomes).length > 0))
    console.log(`## ${name}: ${title}\n\n${report(results)}\n`);
  return results;
}

function setting({ runs, scale }, { adapters }) {
  const kind = ({ software }) =>
    software ? 'a software adapter: it uses every core, and says little about a GPU' : 'hardware';
  return [
    `${cpus()[0]?.model ?? process.arch}, ${availableParallelism()} cores, Node ${process.versions.node}.`,
    `${runs === 1 ? 'One run' : `Medians of ${runs} runs`}, each in a new process. The peers use one core.`,
    'Our runs have the default threads unless they say otherwise. A ratio of two of ours has the same cores on each side.',
    ...[...adapters].map(([contender, adapter]) => `${contender} ran on ${adapter.name}, ${kind(adapter)}.`),
    'The targets for times on WebGPU were set for lavapipe (llvmpipe).',
    ...(scale === 1
      ? []
      : [`The problems are scaled by ${scale}. The targets are for full size, so no verdict counts.`]),
  ].join('\n');
}

const folder = mkdtempSync(join(tmpdir(), 'vcycle-bench-'));
try {
  const options = parseOptions(process.argv.slice(2));
  if (options.help) console.log(USAGE);
  else await benchmark(options, folder);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
} finally {
  rmSync(folder, { recursive: true });
}
