import type { BufferBinding } from '../backend/webgpu/bindings.js';
import { VcycleError } from '../errors.js';
import type { Csr } from '../matrix/csr.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { copyFinite } from '../matrix/validate.js';
import { type Description, describe } from './description.js';
import { Resident } from './frame/resident.js';
import { type Hierarchy, hierarchyOf } from './hierarchy.js';
import {
  DEFAULT_TOLERANCES,
  ENCODED_ITERATIONS,
  type EncodeOptions,
  readEncodeOptions,
  readSolveOptions,
  readSolverOptions,
  readWatch,
  type SolveOptions,
  type SolverOptions,
  type Watch,
} from './options.js';
import { Resource } from './resource.js';
import type { EncodeStatus, SolveResult } from './result.js';
import { type Opening, Session } from './session.js';
import { updatedEntries } from './system.js';

type Values = ArrayLike<number> | SparseMatrix;

/** A matrix that is set up and ready for any number of right-hand sides. */
export class Solver extends Resource {
  private resident?: Resident;
  /** Counts the calls that gave new values, so that a rebuild can tell whether it has been overtaken. */
  private version = 0;
  /** The version that `encodeUpdate` last gave, while the session has yet to see it; else 0. */
  private newerOnDevice = 0;
  private rebuilding: Promise<unknown> = Promise.resolve();
  /** How the last frame of an earlier session ended, and the sessions that are kept until that has been read. */
  private lastStatus?: Promise<EncodeStatus | undefined>;
  private readonly retired = new Set<Session>();

  /** @internal */
  constructor(
    private readonly A: SparseMatrix,
    private readonly options: SolverOptions,
    private session: Session,
  ) {
    super();
  }

  /** The device that it runs on, for making the buffers of `encode`. Absent on the CPU. */
  get device(): GPUDevice | undefined {
    return this.session.selected.backend.device;
  }

  /** Solves A x = b. Tolerances given here override the solver's own for this solve. */
  async solve(b: ArrayLike<number>, options?: SolveOptions): Promise<SolveResult> {
    const { x0, ...settings } = { ...DEFAULT_TOLERANCES, ...this.options, ...readSolveOptions(options) };
    const request = { ...settings, b: copyFinite('b', b, this.A.rows), x0: x0 && copyFinite('x0', x0, this.A.rows) };
    return this.enqueue(async () => {
      if (this.newerOnDevice) {
        const { version } = this;
        await this.replace(await this.open(await this.latestEntries(), { previous: this.session }), version);
      }
      return this.session.solve(request);
    });
  }

  /** Takes new values on the same pattern: in the order in which they were first given, or as a matrix. */
  async update(values: Values, options?: Watch): Promise<void> {
    const [entries, watch] = [updatedEntries(this.A, values), readWatch(options)];
    const version = ++this.version;
    return this.enqueue(async () =>
      this.replace(await this.open(entries, { ...watch, previous: this.session }), version),
    );
  }

  /**
   * Builds a fresh hierarchy in the background, from new values or the latest ones, while the old one keeps solving.
   * Values that arrive meanwhile carry over to it.
   */
  async rebuild(values?: Values, options?: Watch): Promise<void> {
    const [given, watch] = [values === undefined ? undefined : updatedEntries(this.A, values), readWatch(options)];
    const { version } = this;
    const start = this.enqueue(async () => given ?? this.latestEntries());
    const rebuilt = Promise.all([start, this.rebuilding]).then(async ([entries]) => {
      let next = await this.whileAlive(watch.signal, (signal) => this.open(entries, { ...watch, signal }));
      await this.enqueue(async () => {
        if (this.version !== version && this.newerOnDevice <= version) {
          const fresh = next;
          next = await this.open(this.session.problem.entries, { previous: fresh }).finally(() => fresh.close());
        }
        await this.replace(next, version);
      }).catch((error) => {
        if (next !== this.session) next.close();
        throw error;
      });
    });
    this.rebuilding = Promise.allSettled([this.rebuilding, rebuilt]);
    return rebuilt;
  }

  /** Encodes a solve on f32 buffers. x is the warm start and the result. Submit the encoder before you next await. */
  encode(encoder: GPUCommandEncoder, buffers: { b: BufferBinding; x: BufferBinding }, options?: EncodeOptions): void {
    const settings = {
      ...DEFAULT_TOLERANCES,
      maxIterations: ENCODED_ITERATIONS,
      ...this.options,
      ...readEncodeOptions(options),
    };
    this.onDevice().encode(encoder, buffers, settings);
  }

  /** Encodes an update from f32 values in the order in which they were first given. */
  encodeUpdate(encoder: GPUCommandEncoder, values: BufferBinding): void {
    this.onDevice().encodeUpdate(encoder, values);
    this.newerOnDevice = ++this.version;
  }

  /** How the last encoded solve ended. Call it after the submit. It is one read-back. */
  async readStatus(): Promise<EncodeStatus> {
    const status = await this.enqueue(async () => (await this.resident?.readStatus()) ?? this.lastStatus);
    if (status) return status;
    throw new VcycleError('unsupported', 'There is no status to read: call encode, and submit the encoder, first.');
  }

  describe(): Description {
    const { selected, first } = this.session;
    const reasons = { backend: selected.reason, method: first.method.reason, preconditioner: first.setup.rung.reason };
    return describe(selected.backend, first.setup, reasons, first.method.value.name);
  }

  /** A copy of the preconditioner's levels, to look at. */
  hierarchy(): Hierarchy {
    return hierarchyOf(this.session.engine.prepared);
  }

  /** @internal */
  protected release(): void {
    for (const session of [this.session, ...this.retired]) session.close();
  }

  private onDevice(): Resident {
    this.assertAlive();
    this.resident ??= new Resident(this.session.engine, this.A.assembly);
    return this.resident;
  }

  private open(entries: Csr, opening: Opening): Promise<Session> {
    return Session.open({ ...this.session.problem, entries }, this.session.selected, opening);
  }

  private async latestEntries(): Promise<Csr> {
    const values = this.newerOnDevice ? await this.resident?.readValues() : undefined;
    return values ? updatedEntries(this.A, values) : this.session.problem.entries;
  }

  /** Changes over to a session that was made from the values of `version`. Later ones on the device carry over. */
  private async replace(next: Session, version: number): Promise<void> {
    const { session, resident } = this;
    const overtaken = this.newerOnDevice > version;
    [this.session, this.resident, this.newerOnDevice] = [next, undefined, overtaken ? this.newerOnDevice : 0];
    try {
      if (resident && overtaken) this.onDevice().inherit(resident);
    } finally {
      if (resident) this.retire(session, resident);
      else session.close();
    }
    for (const call of next.engine.prepared.afterwards) await call();
  }

  /** Nobody waits for this, so no frame can come between a change of session and the caller's hearing of it. */
  private retire(session: Session, resident: Resident): void {
    const earlier = this.lastStatus;
    this.retired.add(session);
    this.lastStatus = resident
      .readStatus()
      .then((status) => status ?? earlier)
      .finally(() => this.retired.delete(session) && session.close());
    // A fault is reported to whoever asks for the status.
    this.lastStatus.catch(() => {});
  }
}

export async function createSolver(A: SparseMatrix, options?: SolverOptions & Watch): Promise<Solver> {
  const { signal, onProgress, ...checked } = readSolverOptions(options);
  return new Solver(A, checked, await Session.of(A, checked, { signal, onProgress }));
}
