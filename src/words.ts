// Numbers as messages give them.

export const short = (value: number): string => value.toExponential(1);

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;
