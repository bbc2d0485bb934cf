// Random matrices that between them reach every way of packing. test/host/packing.test.ts checks that they do.

const uneven = (most) => (_row, random) => random(most + 1);

/** Arguments for `randomBlocks`. No count of rows is a multiple of four, so every vector ends in padding. */
export const PATTERNS = {
  'even short rows': { rows: 1001, length: () => 5 },
  'uneven short rows': { rows: 1003, length: (i, random) => (i < 500 ? random(4) : 6 + random(9)) },
  'columns beyond 16 bits': { rows: 70001, length: (i) => (i < 9000 ? 5 : 2) },
  'few even rows, many columns': { rows: 301, cols: 70001, length: () => 3 },
  'long rows': { rows: 203, length: (_row, random) => 20 + random(150) },
  'a hub row': { rows: 5001, length: (i, random) => (i === 1234 ? 4000 : random(4)) },
  'a single row': { rows: 1, length: () => 1 },
  '2 x 2 blocks': { rows: 151, R: 2, length: uneven(6) },
  '3 x 3 blocks': { rows: 151, R: 3, length: uneven(40) },
  '4 x 4 blocks': { rows: 71, R: 4, length: uneven(6) },
  '5 x 5 blocks': { rows: 71, R: 5, length: uneven(6) },
  '6 x 6 blocks': { rows: 71, R: 6, length: uneven(30) },
  '9 x 9 blocks': { rows: 37, R: 9, length: uneven(20) },
  '17 x 17 blocks': { rows: 15, R: 17, length: uneven(12) },
  '3 x 6 blocks': { rows: 151, cols: 23, R: 3, C: 6, length: uneven(5) },
  '6 x 3 blocks': { rows: 23, cols: 151, R: 6, C: 3, length: uneven(40) },
  '1 x 2 blocks': { rows: 151, cols: 23, R: 1, C: 2, length: uneven(5) },
};

export const isSquare = ({ rows, cols = rows, R = 1, C = R }) => rows === cols && R === C;
