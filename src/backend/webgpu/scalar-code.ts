// Translates scalar statements to WGSL, for shaders/scalars.wgsl and shaders/prologue.wgsl.
import type { Dot, Element, Expression, OperationName, Statement } from '../expression.js';
import { memo } from '../memo.js';
import type { Coefficient, Scalar } from '../operands.js';
import type { Settings } from './template.js';

/** The twin of the table in ../cpu/scalars.ts. */
const OPERATIONS: Record<OperationName, (a: string, b: string, c: string) => string> = {
  add: (a, b) => `(${a} + ${b})`,
  sub: (a, b) => `(${a} - ${b})`,
  mul: (a, b) => `(${a} * ${b})`,
  div: (a, b) => `divide(${a}, ${b})`,
  mod: (a, b) => `f32(u32(${a}) % u32(${b}))`,
  sqrt: (a) => `root(${a})`,
  abs: (a) => `abs(${a})`,
  min: (a, b) => `min(${a}, ${b})`,
  max: (a, b) => `max(${a}, ${b})`,
  less: (a, b) => `f32((${a}) < (${b}))`,
  equal: (a, b) => `f32(${a} == ${b})`,
  and: (a, b) => `f32(${a} != 0.0 && ${b} != 0.0)`,
  or: (a, b) => `f32(${a} != 0.0 || ${b} != 0.0)`,
  not: (a) => `f32(${a} == 0.0)`,
  choose: (condition, a, b) => `select(${b}, ${a}, ${condition} != 0.0)`,
  unit: (a) => `unit(${a})`,
  inverseUnit: (a) => `inverseUnit(${a})`,
  finite: (a) => `f32(finite(${a}))`,
};

/** The run of partial sums that one launch leaves, and which of its four sums a dot product is. */
export interface Partials {
  readonly run: { readonly start: number; readonly end: number };
  readonly component: number;
}

export interface ScalarPlaces {
  /** With no scalar, a slot that always holds 1. */
  slot(scalar?: Scalar): number;
  partials(dot: Dot): Partials;
  /** The running total of guarded traffic, and what the launches under one flag add to it. */
  readonly traffic: Scalar;
  trafficUnder(flag: Scalar): Scalar;
}

/** Statements that every workgroup of a vector kernel runs before its own work. See prologue.ts. */
export interface Prologue {
  readonly statements: readonly Statement[];
  readonly assigned: ReadonlySet<Scalar>;
  /** The spare slot of each of those whose old value may be read. */
  readonly spares: ReadonlyMap<Scalar, Scalar>;
}

/** A shader's settings, and the words of its `params.table`. */
export interface ScalarCode {
  readonly settings: Settings & { readonly sumsAtOnce: number };
  readonly table: readonly number[];
}

export function scalarCode(statements: readonly Statement[], places: ScalarPlaces): ScalarCode {
  const writer = new StatementWriter(places);
  return writer.finish(writer.block(statements));
}

/** The statements, which then hand the kernel its flag and the scalars of its coefficients. */
export function prologueCode(
  prologue: Prologue,
  flag: Scalar | undefined,
  coefficients: readonly Coefficient[],
  places: ScalarPlaces,
): ScalarCode {
  const { statements, assigned, spares } = prologue;
  const writer = new PrologueWriter(places, prologue);
  const lines = [
    ...[...assigned].map((each) => `var ${writer.expression(each)} = ${spares.has(each) ? writer.slot(each) : '0.0'};`),
    writer.block(statements),
    ...[...spares].map(([each, spare]) => writer.store(spare, each)),
    `ownFlag = ${writer.expression(flag ?? 1)};`,
    ...coefficients.map(({ scalar }, k) => `ownScalars[${k}] = ${writer.expression(scalar ?? 1)};`),
  ];
  const { settings, table } = writer.finish(lines.join('\n'));
  return { settings: { ...settings, prologue: true, ownScalars: Math.max(1, coefficients.length) }, table };
}

/** Writes statements that work on the buffer of scalars itself. */
class StatementWriter {
  private readonly scalars: Scalar[] = [];
  protected readonly indexOf = memo((scalar: Scalar) => this.scalars.push(scalar) - 1);
  /** Each dot product, with the flag under which all its readers are, if there is one. */
  private readonly dots = new Map<Dot, Scalar | undefined>();
  private readonly targets = new Set<Scalar | Element>();
  private flag?: Scalar;

  constructor(private readonly places: ScalarPlaces) {}

  slot(scalar: Scalar, offset = ''): string {
    return `scalars[table(FIRST_SLOT + ${this.indexOf(scalar)}u)${offset}]`;
  }

  expression(value: Expression): string {
    if (typeof value === 'number') return `(${value}f)`;
    switch (value.kind) {
      case 'scalar':
        return this.variable(value);
      case 'element':
        return this.slot(value.array, ` + u32(${this.expression(value.index)})`);
      case 'dot': {
        const { dots, flag } = this;
        dots.set(value, !dots.has(value) || dots.get(value) === flag ? flag : undefined);
        const n = [...dots.keys()].indexOf(value);
        return `sum${Math.floor(n / 4)}[${n % 4}]`;
      }
      case 'operation': {
        const [a, b, c] = value.operands.map((operand) => this.expression(operand));
        return OPERATIONS[value.name](a, b, c);
      }
    }
  }

  block(statements: readonly Statement[]): string {
    return statements.map((statement) => this.statement(statement)).join('\n');
  }

  finish(code: string): ScalarCode {
    const { places, dots, targets } = this;
    const sums = Math.ceil(dots.size / 4);
    const ofDots = [...dots].flatMap(([dot, flag]) => {
      const { run, component } = places.partials(dot);
      // The sums are formed first, so they can go only by a flag that the statements leave alone.
      return [places.slot(flag && targets.has(flag) ? undefined : flag), run.start, run.end, component];
    });
    const padding = new Array(16 * sums - ofDots.length).fill(0);
    const table = [...ofDots, ...padding, 0, ...this.scalars.map((scalar) => places.slot(scalar))];
    const sumsAtOnce = Math.min(4, dots.size);
    return { settings: { statements: code, sums, sumsAtOnce, tableQuads: Math.ceil(table.length / 4) }, table };
  }

  protected variable(scalar: Scalar): string {
    return this.slot(scalar);
  }

  protected statement(step: Statement): string {
    switch (step.kind) {
      case 'assign':
        this.targets.add(step.target);
        return `${this.expression(step.target)} = ${this.expression(step.value)};`;
      case 'if': {
        const condition = this.expression(step.condition);
        this.flag = step.condition;
        const body = this.block(step.body);
        this.flag = undefined;
        return `if (${condition} != 0.0) {\n${body}\n}`;
      }
      case 'repeat': {
        const [index, count] = [this.expression(step.index), this.expression(step.count)];
        return `for (${index} = 0.0; ${index} < ${count}; ${index} += 1.0) {\n${this.block(step.body)}\n}`;
      }
      case 'tally': {
        const { traffic, trafficUnder } = this.places;
        return `${this.slot(traffic)} += ${this.expression(step.flag)} * ${this.slot(trafficUnder(step.flag))};`;
      }
    }
  }
}

/** Writes statements that work on a workgroup's own copies, and store only where `stores` holds. */
class PrologueWriter extends StatementWriter {
  constructor(
    places: ScalarPlaces,
    private readonly prologue: Prologue,
  ) {
    super(places);
  }

  store(place: Scalar, value: Scalar): string {
    return `if (stores) { ${this.slot(place)} = ${this.variable(value)}; }`;
  }

  protected override variable(scalar: Scalar): string {
    return this.prologue.assigned.has(scalar) ? `own${this.indexOf(scalar)}` : this.slot(scalar);
  }

  protected override statement(step: Statement): string {
    const code = super.statement(step);
    if (step.kind === 'tally') return `if (stores) { ${code} }`;
    if (step.kind !== 'assign' || step.target.kind !== 'scalar' || this.prologue.spares.has(step.target)) return code;
    return `${code}\n${this.store(step.target, step.target)}`;
  }
}
