import type { Backend, Machine } from '../../backend/backend.js';
import type { Recording } from '../../backend/launch.js';
import { record } from '../../backend/recorder.js';
import { addShaders } from '../../backend/webgpu/pipelines.js';
import { unitScale } from '../../matrix/vectors.js';
import type { Monitor } from '../../monitor.js';
import { KrylovRunner } from '../../runtime/krylov-runner.js';
import type { Workspace } from '../../wasm/workspace.js';
import { compileForCpu } from '../cpu/compile.js';
import type { HostField } from '../lines.js';
import { GridOperator } from '../operator.js';
import { type Field, perAxis, type Shape } from '../stencil.js';
import { METHOD } from './method.js';
import { canHold, operandsFor } from './operands.js';
import { finestSpacing, magnitudeOf, type Name, type Named } from './sources.js';

/** Within this factor of 1, a coefficient is safe in f32 as it is. */
const HARMLESS_SCALE = 2 ** 20;

/** Powers of two that bring the operator and the spacing into f32's range. They change no digit. */
interface Scaling {
  readonly operator: number;
  readonly spacing: number;
}

function scaleFor(magnitude: number): number {
  const scale = unitScale(magnitude);
  return scale < HARMLESS_SCALE && scale > 1 / HARMLESS_SCALE ? 1 : scale;
}

const scalingOf = (shape: Shape, values: Named<HostField>): Scaling => ({
  operator: scaleFor(Math.max(...[...values].map(([name, each]) => magnitudeOf(name, each, shape)))),
  spacing: scaleFor(finestSpacing(shape)),
});

const factorOn = (name: Name, { operator, spacing }: Scaling): number =>
  name === 'cells' ? 1 : name === 'shift' ? operator : operator * spacing ** 2;

const withScaledNumbers = (values: Named<HostField>, scaling: Scaling): Named<HostField> =>
  new Map([...values].map(([name, each]) => [name, typeof each === 'number' ? each * factorOn(name, scaling) : each]));

/** Conjugate gradients and the multigrid on a machine, for coefficients of one form and scale. */
export class GridRunner {
  /** Those that it has taken last. */
  values?: Named<HostField>;

  static async load(
    shape: Shape,
    values: Named<HostField>,
    backend: Backend,
    workspace: Workspace | undefined,
    { pause }: Monitor,
  ): Promise<GridRunner> {
    // The one shader that a solve needs and a frame does not.
    addShaders(
      import.meta.glob<string>('../../../shaders/round.wgsl', { query: '?raw', import: 'default', eager: true }),
    );
    await pause(backend.tested);
    const scaling = scalingOf(shape, values);
    const spacing = perAxis((axis) => shape.spacing[axis] * (axis < shape.dimension ? scaling.spacing : 1));
    const { stencil, fields } = operandsFor({ ...shape, spacing }, withScaledNumbers(values, scaling));
    const A = new GridOperator(stencil, compileForCpu);
    const runner = new KrylovRunner({ A, scale: scaling.operator }, A.multigrid, METHOD, backend);
    const form = record((ops) => A.form(ops));
    const machine = await backend.load([form, ...runner.recordings], { workspace, pause });
    return new GridRunner(shape, scaling, fields, form, runner, machine);
  }

  private constructor(
    private readonly shape: Shape,
    private readonly scaling: Scaling,
    private readonly fields: Named<Field>,
    private readonly form: Recording,
    readonly runner: KrylovRunner,
    readonly machine: Machine,
  ) {}

  canTake(values: Named<HostField>): boolean {
    const { shape, scaling, fields } = this;
    return (
      scalingOf(shape, values).operator === scaling.operator && canHold(fields, withScaledNumbers(values, scaling))
    );
  }

  async take(values: Named<HostField>): Promise<void> {
    for (const [name, given] of values) {
      const field = this.fields.get(name) as Field;
      if (typeof field === 'number' || given === this.values?.get(name)) continue;
      const entries = typeof given === 'number' ? new Float64Array(field.length).fill(given) : given;
      this.machine.write(
        field,
        entries instanceof Float64Array ? entries : new Float64Array(entries),
        factorOn(name, this.scaling),
      );
    }
    await this.machine.run(this.form);
    this.values = values;
  }
}
