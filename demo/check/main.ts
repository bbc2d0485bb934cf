import { copyOnClick } from '../shell/controls.js';
import { byId, element, showFacts, tableRow } from '../shell/dom.js';
import { messageOf, scientific } from '../shell/format.js';
import type { Gpu } from '../shell/gpu.js';
import { halted, runOnGpu } from '../shell/page.js';
import { type Report, withProgress } from '../shell/progress.js';
import { showSource } from '../shell/source.js';
import { adapterFacts } from './adapter.js';
import { type Benchmark, benchmarksFor } from './benchmark.js';
import frameSource from './frames.ts?raw';
import { SELF_TESTS, type SelfTest } from './self-tests.js';
import checkSource from './self-tests.ts?raw';

const NAME_COLUMNS = Math.max(...SELF_TESTS.map(({ name }) => name.length)) + 2;

async function runTest(test: SelfTest, { device }: Gpu): Promise<{ passed: boolean; error: string; fault?: string }> {
  try {
    const error = await test.measure(device);
    return { passed: error <= test.limit, error: scientific(error) };
  } catch (fault) {
    return { passed: false, error: '–', fault: messageOf(fault) };
  }
}

/** Fills the table of tests, and gives its lines of the report. */
async function runTests(gpu: Gpu, report: Report): Promise<string[]> {
  const rows = SELF_TESTS.map(({ name, limit }) => tableRow(name, '–', scientific(limit), '–'));
  byId('tests').append(...rows);
  const lines: string[] = [];
  let passes = 0;
  for (const [index, test] of SELF_TESTS.entries()) {
    halted.throwIfAborted();
    report(`Testing ${test.name}`, index / SELF_TESTS.length);
    const { passed, error, fault = '' } = await runTest(test, gpu);
    const word = passed ? 'pass' : 'FAIL';
    const result = element('span', { className: passed ? 'good' : 'bad' }, word);
    rows[index].replaceWith(
      tableRow(fault ? `${test.name}: ${fault}` : test.name, error, scientific(test.limit), result),
    );
    lines.push(`${word}  ${test.name.padEnd(NAME_COLUMNS)}${fault || error}`);
    if (passed) passes++;
  }
  const textContent = `${passes} of ${SELF_TESTS.length} passed`;
  Object.assign(byId('verdict'), { textContent, className: passes === SELF_TESTS.length ? 'good' : 'bad' });
  return [`Self-tests: ${textContent}`, ...lines];
}

/** Fills a table of times, and gives its lines of the report. A row that fails is part of the report too. */
async function runBenchmark({ id, task, rows, line }: Benchmark, report: Report): Promise<string[]> {
  const note = byId(`${id}-note`);
  note.textContent = task;
  const lines = [task];
  for (const [name, measure] of Object.entries(rows)) {
    halted.throwIfAborted();
    report(`Timing: ${name}`);
    try {
      const cells = await measure();
      byId(id).append(tableRow(...cells));
      lines.push(line(cells));
    } catch (fault) {
      const failure = `${name} failed: ${messageOf(fault)}`;
      note.append(element('span', { className: 'bad' }, ` ${failure}`));
      lines.push(failure);
    }
  }
  return lines;
}

showSource(frameSource, checkSource);
runOnGpu((gpu) =>
  withProgress('Checking', async (report) => {
    const facts = await adapterFacts(gpu);
    showFacts(byId('facts'), facts);
    const about = Object.entries({ ...facts, Browser: navigator.userAgent }).map((fact) => fact.join(': '));
    const sections = [['vcycle GPU check', ...about], await runTests(gpu, report)];
    for (const benchmark of benchmarksFor(gpu)) sections.push(await runBenchmark(benchmark, report));
    byId('report').textContent = sections.map((lines) => lines.join('\n')).join('\n\n');
    const copy = byId<HTMLButtonElement>('copy');
    copyOnClick(copy, byId('report'));
    copy.disabled = false;
  }),
);
