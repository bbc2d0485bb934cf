export const count = (value: number): string => value.toLocaleString('en-US');

export const scientific = (value: number): string => (value === 0 ? '0' : value.toExponential(1));

const threeDigits = (value: number): string => count(Number(value.toPrecision(3)));

export function duration(ms: number): string {
  if (ms >= 1000) return `${threeDigits(ms / 1000)} s`;
  return `${ms < 10 ? ms.toFixed(1) : count(Math.round(ms))} ms`;
}

export const bytes = (value: number): string =>
  value < 1e9 ? `${threeDigits(value / 1e6)} MB` : `${threeDigits(value / 1e9)} GB`;

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));
