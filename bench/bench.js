import { CONTENDERS } from './contenders.js';
import { measure } from './measure.js';

/** @typedef {Record<string, Record<string, import('./measure.js').Outcome>>} Results By problem, then by label. */

/** What a section measures with: the chosen problems and contenders. It keeps what the report says of all sections. */
export class Bench {
  /** Errors, fallbacks, and what was left out. */
  notes = new Set();
  /** By contender. */
  adapters = new Map();
  #drivers = new Map();
  /** By problem, so that each is generated once. */
  #systems = new Map();
  /** By system, and then by what was run on it, so that no section repeats what another has measured. */
  #outcomes = new Map();

  constructor({ problems, contenders, runs }, folder) {
    Object.assign(this, { problems, contenders, runs, folder });
    /** The contender that stands for WebGPU in the targets. */
    this.gpu = contenders.includes('dawn') && !contenders.includes('webgpu') ? 'dawn' : 'webgpu';
  }

  /**
   * Measures each of the named problems that was chosen. `trialsOf` takes its system, and gives trials by label, each
   * with a `contender` in place of a driver. Those of a contender that is not at hand are left out.
   * @returns {Promise<Results>}
   */
  async measure(names, trialsOf, runs = this.runs) {
    const results = {};
    for (const problem of this.problems.filter(({ name }) => names.includes(name))) {
      console.error(`Measuring ${problem.name}`);
      try {
        if (!this.#systems.has(problem)) this.#systems.set(problem, problem.load());
        const system = await this.#systems.get(problem);
        const trials = Object.entries(trialsOf(system, problem))
          .map(([label, trial]) => ({ label, system, runs, driver: this.#driver(trial.contender), ...trial }))
          .filter(({ driver }) => driver);
        const outcomes = this.#measureOnce(trials);
        for (const [n, trial] of trials.entries()) this.#remember(problem, trial, outcomes[n]);
        results[problem.name] = Object.fromEntries(trials.map(({ label }, n) => [label, outcomes[n]]));
      } catch (error) {
        // One unreadable file should not cost the minutes spent on the others.
        this.notes.add(`Went on without ${problem.name}. ${error.message}`);
        process.exitCode = 1;
      }
    }
    return results;
  }

  #measureOnce(trials) {
    const keyOf = ({ contender, task, options, runs }) => JSON.stringify([contender, task, options, runs]);
    for (const { system } of trials) if (!this.#outcomes.has(system)) this.#outcomes.set(system, new Map());
    const known = (trial) => this.#outcomes.get(trial.system).get(keyOf(trial));
    const fresh = trials.filter((trial) => !known(trial));
    for (const [n, outcome] of measure(fresh, this.folder).entries())
      this.#outcomes.get(fresh[n].system).set(keyOf(fresh[n]), outcome);
    return trials.map(known);
  }

  #driver(name) {
    if (this.contenders.includes(name) && !this.#drivers.has(name)) {
      this.#drivers.set(name, undefined);
      try {
        this.#drivers.set(name, CONTENDERS[name]());
      } catch (error) {
        this.notes.add(`Went on without ${name}. ${error.message}`);
      }
    }
    return this.#drivers.get(name);
  }

  #remember({ name }, { label, contender }, { adapter, error, fallbacks = [] }) {
    if (adapter) this.adapters.set(contender, adapter);
    for (const note of error ? [error] : fallbacks) this.notes.add(`${name}, ${label}: ${note.replace(/\s+/g, ' ')}`);
  }
}
