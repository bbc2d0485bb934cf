// What `info` says about a matrix. Rows and columns count from 0, as in the library's messages.
import type { Csr } from '../matrix/csr.js';
import { findNodes, type Nodes } from '../matrix/nodes.js';
import { looksDefinite, propertiesOf } from '../matrix/properties.js';
import type { SparseMatrix } from '../node.js';
import { symmetrised } from '../system/detailed-balance.js';
import { singularitiesOf } from '../system/nullspace.js';
import { pin, withScratch } from '../wasm/scope.js';
import { columns, count } from './format.js';

interface Range {
  min: number;
  max: number;
}

interface Structure {
  rowLength: Range;
  emptyRows: number;
  storedZeros: number;
  bandwidth: number;
  /** Of the entries that are not zero. Absent if there are none. */
  magnitude?: Range;
}

/** What the solver looks at in a square matrix. Pinned rows count towards neither symmetry nor the diagonal. */
interface Character {
  symmetric: boolean;
  firstAsymmetry?: { row: number; column: number };
  diagonal: 'one sign' | 'both signs' | 'has zeros';
  firstZeroDiagonal?: number;
  looksDefinite: boolean;
  /** Absent where a zero diagonal makes it infinite. */
  offDiagonalRatio?: number;
  rowSpread?: number;
  pinnedRows: number;
  /** The connected parts whose rows sum to zero, each of which has a constant null vector. */
  floatingParts: number;
  /** The blocks that 'auto' finds in a matrix that has no block size. */
  nodes?: Nodes;
  /** Whether it is not symmetric, but looks definite once its rows are multiplied by weights. */
  hasScaledRows: boolean;
}

export interface Facts {
  structure: Structure;
  properties?: Character;
}

export function factsOf({ entries, rows, cols, blockSize }: SparseMatrix): Facts {
  return {
    structure: structureOf(entries),
    properties: rows === cols ? withScratch(() => characterOf(entries, blockSize)) : undefined,
  };
}

function structureOf({ rows, rowPtr, colIdx, values }: Csr): Structure {
  const rowLength = { min: values.length, max: 0 };
  const magnitude = { min: Number.POSITIVE_INFINITY, max: 0 };
  let [emptyRows, storedZeros, bandwidth] = [0, 0, 0];
  for (let i = 0; i < rows; i++) {
    widen(rowLength, rowPtr[i + 1] - rowPtr[i]);
    if (rowPtr[i + 1] === rowPtr[i]) emptyRows++;
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) {
      bandwidth = Math.max(bandwidth, Math.abs(colIdx[k] - i));
      if (values[k] === 0) storedZeros++;
      else widen(magnitude, Math.abs(values[k]));
    }
  }
  return { rowLength, emptyRows, storedZeros, bandwidth, magnitude: magnitude.max > 0 ? magnitude : undefined };
}

function widen(range: Range, value: number): void {
  range.min = Math.min(range.min, value);
  range.max = Math.max(range.max, value);
}

function characterOf(A: Csr, blockSize: number): Character {
  pin(A);
  const properties = propertiesOf(A);
  const { asymmetry, zeroDiagonal, oneSign, offDiagonalRatio, spread, dirichlet } = properties;
  const weighted = symmetrised(A, properties);
  return {
    symmetric: !asymmetry,
    firstAsymmetry: asymmetry,
    diagonal: zeroDiagonal !== undefined ? 'has zeros' : oneSign ? 'one sign' : 'both signs',
    firstZeroDiagonal: zeroDiagonal,
    looksDefinite: looksDefinite(properties),
    offDiagonalRatio: Number.isFinite(offDiagonalRatio) ? offDiagonalRatio : undefined,
    rowSpread: spread || undefined,
    pinnedRows: dirichlet.length,
    floatingParts: singularitiesOf(A, properties, 'auto').nullspace?.right.rows ?? 0,
    nodes: blockSize === 1 ? findNodes(A, weighted?.properties ?? properties, false) : undefined,
    hasScaledRows: weighted !== undefined,
  };
}

/** Each is a name and its text, which is left out where there is nothing to say. */
type Line = [name: string, text: string | 0 | false | undefined];

const rounded = (value: number): string =>
  value >= 1e-3 && value < 1e4 ? `${Number(value.toPrecision(3))}` : value.toExponential(1);

export function factsText({ structure, properties }: Facts): string {
  const { rowLength, emptyRows, storedZeros, bandwidth, magnitude } = structure;
  const lines: Line[] = [
    ['entries a row', `${count(rowLength.min)} to ${count(rowLength.max)}`],
    ['empty rows', emptyRows && count(emptyRows)],
    ['stored zeros', storedZeros && count(storedZeros)],
    ['bandwidth', count(bandwidth)],
    ['magnitudes', magnitude && `${rounded(magnitude.min)} to ${rounded(magnitude.max)}`],
    ...(properties ? characterLines(properties) : []),
  ];
  return columns(lines.flatMap(([name, text]) => (text ? [[name, text]] : [])));
}

function characterLines(character: Character): Line[] {
  const { firstAsymmetry: at, diagonal, firstZeroDiagonal: zero, offDiagonalRatio: ratio } = character;
  const { rowSpread, pinnedRows, floatingParts, nodes, hasScaledRows } = character;
  const yes = pinnedRows > 0 ? 'yes, pinned unknowns aside' : 'yes';
  return [
    [
      'symmetric',
      at ? `no: entry (${at.row}, ${at.column}) differs from (${at.column}, ${at.row}), counting from 0` : yes,
    ],
    ['diagonal', zero === undefined ? diagonal : `${diagonal}, first in row ${zero}, counting from 0`],
    ['looks definite', character.looksDefinite ? 'yes' : 'no'],
    ['dominance', ratio && `a row's other entries add up to at most ${rounded(ratio)} times its diagonal`],
    ['scaling', rowSpread && `the largest row is ${rounded(rowSpread)} times the smallest`],
    ['pinned rows', pinnedRows && `${count(pinnedRows)}, which fix their own unknowns`],
    ['singular parts', floatingParts && `${count(floatingParts)}, each with a constant null vector`],
    ['blocks found', nodes && `of ${nodes.size} unknowns, numbered by ${nodes.byComponent ? 'component' : 'node'}`],
    ['scaled rows', hasScaledRows && 'with a weight on each row, A is symmetric and looks definite'],
  ];
}
