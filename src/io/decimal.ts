/** The decimal digits that always fit an f64 exactly. */
export const EXACT_DIGITS = 15;

/** 10^22 is the last power of ten that an f64 holds exactly. */
const EXACT_POWER = 22;

/** Within this, no term of the products below overflows or becomes subnormal. */
const MAX_POWER = 250;

/** Bounds the relative error of the double-double product (2^-102) plus that of digits past the 30th (2^-96). */
const ERROR_BOUND = 2 ** -90;

/** 10^p as the sum of two doubles, at p + MAX_POWER. Each is made on first use. */
const powerHigh = new Float64Array(2 * MAX_POWER + 1);
const powerLow = new Float64Array(2 * MAX_POWER + 1);

/**
 * The double nearest to (head 10^tailDigits + tail) 10^power, where head and tail have at most 15 digits.
 * NaN where that takes a slower method: next to a tie, or at the ends of the range.
 */
export function decimalToDouble(head: number, tail: number, tailDigits: number, power: number): number {
  if (power < -MAX_POWER || power > MAX_POWER) return Number.NaN;
  if (tailDigits === 0 && power >= -EXACT_POWER && power <= EXACT_POWER) {
    // Both operands are exact, so the one operation rounds correctly (Clinger, 1990).
    return power < 0 ? head / tenTo(-power) : head * tenTo(power);
  }
  const shift = tenTo(tailDigits);
  const shifted = head * shift;
  const rest = productError(head, shift, shifted) + tail;
  const digitsHigh = shifted + rest;
  const digitsLow = rest - (digitsHigh - shifted);

  const scale = tenTo(power);
  const high = digitsHigh * scale;
  const low = productError(digitsHigh, scale, high) + (digitsHigh * powerLow[power + MAX_POWER] + digitsLow * scale);
  const margin = high * ERROR_BOUND;
  const rounded = high + (low + margin);
  return rounded === high + (low - margin) ? rounded : Number.NaN;
}

function tenTo(power: number): number {
  if (powerHigh[power + MAX_POWER] === 0) tabulate(power);
  return powerHigh[power + MAX_POWER];
}

function tabulate(power: number): void {
  // A negative power is scaled by 2^bits, to a whole number of more than 128 bits.
  const bits = power < 0 ? 128 + Math.ceil(-power * Math.log2(10)) : 0;
  const scaled = power < 0 ? (1n << BigInt(bits)) / 10n ** BigInt(-power) : 10n ** BigInt(power);
  const unit = Number(1n << BigInt(bits));
  const high = Number(scaled);
  powerHigh[power + MAX_POWER] = high / unit;
  powerLow[power + MAX_POWER] = Number(scaled - BigInt(high)) / unit;
}

/** a b - product exactly, where product is the rounded a b (Dekker, 1971). */
function productError(a: number, b: number, product: number): number {
  const aHigh = upperHalf(a);
  const bHigh = upperHalf(b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

function upperHalf(a: number): number {
  const spread = a * (2 ** 27 + 1);
  return spread - (spread - a);
}
