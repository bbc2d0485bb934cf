// Saves the dispatch of a scalar launch by running its statements at the head of the vector kernel that follows.
//
// Every workgroup runs them, and the first stores the results. WGSL orders nothing between workgroups, so no slot may be
// both read and stored. A scalar whose old value is needed, as in k = k + 1, is therefore stored in a spare slot, and the
// next scalar statements begin by moving it home. No statement is run by two dispatches, so all agree on each decision.
import type { Expression, Statement } from '../expression.js';
import type { AccumulateLaunch, CombineLaunch, Launch } from '../launch.js';
import { type Coefficient, type Scalar, scalar, TRAFFIC } from '../operands.js';
import type { Prologue } from './scalar-code.js';
import type { Tail } from './tail.js';

/** A vector launch with the scalar statements that came before it. They run whatever its flag is. */
export interface LaunchWithPrologue {
  readonly kind: 'with prologue';
  readonly prologue: Prologue;
  readonly launch: CombineLaunch | AccumulateLaunch;
}

/** The recording, with each scalar launch that can be a prologue made one. */
export function withPrologues(recording: readonly (Launch | Tail)[]): (Launch | Tail | LaunchWithPrologue)[] {
  const result: (Launch | Tail | LaunchWithPrologue)[] = [];
  let homecomings: Statement[] = [];
  for (let n = 0; n < recording.length; n++) {
    const launch = recording[n];
    if (launch.kind !== 'scalars') {
      result.push(launch);
      continue;
    }
    const statements = [...homecomings, ...launch.statements];
    const joined = join(statements, recording, n + 1);
    result.push(joined ?? { ...launch, statements });
    homecomings = [...(joined?.prologue.spares ?? [])].map(([target, value]) => ({ kind: 'assign', target, value }));
    if (joined) n++;
  }
  return result;
}

/** The statements as the prologue of launch n, if they can be. */
function join(
  statements: Statement[],
  recording: readonly (Launch | Tail)[],
  n: number,
): LaunchWithPrologue | undefined {
  const launch = recording.at(n);
  if (launch?.kind !== 'combine' && launch?.kind !== 'accumulate') return undefined;
  const uses = new Uses();
  uses.follow(statements);
  uses.read(launch.flag ?? 1);
  for (const { scalar } of coefficientsOf(launch)) uses.read(scalar ?? 1, launch.flag);
  if (!uses.fitPrologue) return undefined;
  const displaced = [...uses.assigned].filter((target) => uses.inputs.has(target));
  if (displaced.length > 0 && !mayWait(displaced, recording, n + 1)) return undefined;
  const spares = new Map(displaced.map((target) => [target, scalar(`new ${target.label}`)]));
  return { kind: 'with prologue', prologue: { statements, assigned: uses.assigned, spares }, launch };
}

/** Whether, from launch `first` on, scalar statements come before any kernel that may use one of these scalars. */
function mayWait(displaced: readonly Scalar[], recording: readonly (Launch | Tail)[], first: number): boolean {
  for (let n = first; n < recording.length; n++) {
    if (recording[n].kind === 'scalars') return true;
    const used = scalarsOf(recording[n]);
    if (!used || displaced.some((target) => used.includes(target))) return false;
  }
  return false;
}

/** The scalars that a kernel reads or writes, where they are known. */
function scalarsOf(launch: Launch | Tail): (Scalar | undefined)[] | undefined {
  switch (launch.kind) {
    case 'product':
      return [launch.flag, launch.scale.scalar, launch.scaled?.scale.scalar];
    case 'tail':
      return [launch.flag, ...launch.steps.map((step) => step.scale.scalar)];
    case 'sweep':
    case 'diagonal':
      return [launch.flag, launch.scale.scalar];
    case 'combine':
      return [launch.flag, ...coefficientsOf(launch).map((coefficient) => coefficient.scalar)];
    case 'basis':
      return [launch.flag, launch.count, launch.weights];
    case 'extended-residual':
    case 'accumulate':
    case 'round':
    case 'external':
      return [launch.flag];
    default:
      return undefined;
  }
}

export function coefficientsOf(launch: CombineLaunch | AccumulateLaunch): Coefficient[] {
  if (launch.kind === 'accumulate') return [];
  return launch.combinations.flatMap(({ terms }) => terms.map((term) => term.coefficient));
}

/** What statements do with scalars. */
class Uses {
  readonly assigned = new Set<Scalar>();
  /** Those whose value from before the statements may be read. */
  readonly inputs = new Set<Scalar>();
  private readonly arrays = new Set<Scalar>();
  /** Those that are sure to have been assigned by now, where a condition holds; under `undefined`, always. */
  private readonly certain = new Map<Scalar | undefined, Set<Scalar>>();
  private isStraight = true;
  private tallies = false;

  /** A workgroup has no copy of an array, and only the first may touch the tally. */
  get fitPrologue(): boolean {
    const { assigned, inputs, arrays } = this;
    const sharesTally = this.tallies && (assigned.has(TRAFFIC) || inputs.has(TRAFFIC));
    return this.isStraight && !sharesTally && ![...arrays].some((array) => assigned.has(array));
  }

  follow(statements: readonly Statement[], condition?: Scalar): void {
    for (const statement of statements) {
      switch (statement.kind) {
        case 'assign':
          this.read(statement.value, condition);
          if (statement.target.kind === 'scalar') this.assign(statement.target, condition);
          else this.isStraight = false;
          break;
        case 'if':
          this.read(statement.condition);
          this.follow(statement.body, statement.condition);
          // What a body leaves certain holds for its flag's old value only.
          if (statement.body.some((step) => step.kind === 'assign' && step.target === statement.condition))
            this.certain.delete(statement.condition);
          break;
        case 'repeat':
          this.isStraight = false;
          break;
        case 'tally':
          this.read(statement.flag);
          this.tallies = true;
      }
    }
  }

  read(value: Expression, condition?: Scalar): void {
    if (typeof value === 'number' || value.kind === 'dot') return;
    if (value.kind === 'operation') {
      for (const operand of value.operands) this.read(operand, condition);
    } else if (value.kind === 'element') {
      this.arrays.add(value.array);
      this.read(value.index, condition);
    } else if (![undefined, condition].some((under) => this.certain.get(under)?.has(value))) {
      this.inputs.add(value);
    }
  }

  private assign(target: Scalar, condition?: Scalar): void {
    this.assigned.add(target);
    this.certain.set(condition, (this.certain.get(condition) ?? new Set<Scalar>()).add(target));
    this.certain.delete(target);
  }
}
