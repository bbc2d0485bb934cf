import { copyOnClick } from '../shell/controls.js';
import { byId, element, showFacts, tableRow } from '../shell/dom.js';
import { messageOf, scientific } from '../shell/format.js';
import type { Gpu } from '../shell/gpu.js';
import { halted, runOnGpu } from '../shell/page.js';
import { type Report, withProgress } from '../shell/progress.js';
import { adapterFacts } from './adapter.js';
import { benchmark, describeBenchmark } from './benchmark.js';
import { SELF_TESTS, type SelfTest } from './self-tests.js';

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

/** Fills the table of times, and gives its lines of the report. One that fails is part of the report too. */
async function runBenchmarks(gpu: Gpu, report: Report): Promise<string[]> {
  const note = byId('benchmark-note');
  note.textContent = describeBenchmark(gpu);
  const lines = [`Benchmark: ${note.textContent}`];
  const places = { WebGPU: { device: gpu.device }, 'the CPU': { backend: 'cpu' } } as const;
  for (const [place, where] of Object.entries(places)) {
    report(`Timing a solve on ${place}`);
    try {
      const figures = await benchmark(gpu, where);
      const [processor, iterations, setUp, solve, rate] = figures;
      byId('benchmark').append(tableRow(...figures));
      lines.push(`${processor}: ${iterations} iterations, set-up ${setUp}, solve ${solve}, ${rate}`);
    } catch (fault) {
      const line = `It failed on ${place}: ${messageOf(fault)}`;
      note.append(element('span', { className: 'bad' }, ` ${line}`));
      lines.push(line);
    }
  }
  return lines;
}

runOnGpu((gpu) =>
  withProgress('Checking', async (report) => {
    const facts = await adapterFacts(gpu);
    showFacts(byId('facts'), facts);
    const about = Object.entries({ ...facts, Browser: navigator.userAgent }).map((fact) => fact.join(': '));
    const sections = [['vcycle GPU check', ...about], await runTests(gpu, report), await runBenchmarks(gpu, report)];
    byId('report').textContent = sections.map((lines) => lines.join('\n')).join('\n\n');
    const copy = byId<HTMLButtonElement>('copy');
    copyOnClick(copy, byId('report'));
    copy.disabled = false;
  }),
);
