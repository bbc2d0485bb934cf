import { Cell, type GridSolverOptions } from 'vcycle/grid';

export interface WalledGrid {
  options: GridSolverOptions;
  conductivity: Float32Array;
  b: Float64Array;
}

/** An open box with a wall halfway across it, a row of cells fixed at zero, and a conductivity that varies threefold. */
export function walledGrid(size: number[]): WalledGrid {
  const [width, height] = size;
  const length = size.reduce((product, side) => product * side);
  const cells = Uint8Array.from({ length }, (_, i) => {
    const [x, y] = [i % width, Math.floor(i / width) % height];
    if (x === width >> 1 && y < height / 2) return Cell.Solid;
    return y === height - 1 ? Cell.Fixed : Cell.Free;
  });
  return {
    options: { size, cells, boundary: 'open' },
    conductivity: Float32Array.from(cells, (_, i) => 2 + Math.sin(i)),
    b: Float64Array.from(cells, (cell) => (cell === Cell.Free ? 1 : 0)),
  };
}
