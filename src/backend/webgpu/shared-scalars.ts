import type { DispatchPlan } from './job.js';

/**
 * Gives one pipeline to the dispatches of shaders/scalars.wgsl that may share it: those with one round of sums, whose
 * tables are laid out alike. Each becomes a case of a switch on the table's last word.
 */
export function withSharedScalars(plans: readonly DispatchPlan[]): DispatchPlan[] {
  const sharing = plans.filter(({ mayShare, settings }) => mayShare && settings.sums === 1);
  if (sharing.length < 2) return [...plans];
  const most = (name: string): number => Math.max(...sharing.map(({ settings }) => settings[name] as number));
  const selector = 4 * most('tableQuads');
  const cases = sharing.map(({ settings }, n) => `case ${n}u: {\n${settings.statements}\n}`);
  const settings = {
    statements: `switch (table(${selector}u)) {\n${cases.join('\n')}\ndefault: {}\n}`,
    sums: 1,
    sumsAtOnce: most('sumsAtOnce'),
    tableQuads: selector / 4 + 1,
  };
  return plans.map((plan) => {
    if (!sharing.includes(plan)) return plan;
    const params = new Uint32Array(selector + 4);
    params.set(plan.params);
    params[selector] = sharing.indexOf(plan);
    return { ...plan, settings, params };
  });
}
