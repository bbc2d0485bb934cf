// Triangle meshes, and the operators of geometry processing on them.
import { MatrixBuilder, SparseMatrix } from 'vcycle';

/**
 * @typedef {object} Mesh
 * @property {Float64Array} positions x, y and z of each vertex.
 * @property {Int32Array} triangles Three vertices each.
 */

const vertexCount = ({ positions }) => positions.length / 3;

/**
 * The vertices and faces of a Wavefront OBJ file. A polygon is cut into triangles around its first corner.
 * @returns {Mesh}
 */
export function readObj(text) {
  const positions = [];
  const triangles = [];
  for (const [n, line] of text.split('\n').entries()) {
    const [keyword, ...fields] = line.replace(/#.*/, '').trim().split(/\s+/);
    if (keyword === 'v') {
      const position = [0, 1, 2].map((axis) => Number(fields[axis]));
      if (!position.every(Number.isFinite)) throw new Error(`The vertex in line ${n + 1} needs three numbers.`);
      positions.push(...position);
    } else if (keyword === 'f') {
      const known = positions.length / 3;
      // A corner is vertex/texture/normal. Vertices count from 1, or back from the latest.
      const corners = fields.map((field) => Number(field.split('/')[0])).map((k) => (k < 0 ? known + k : k - 1));
      if (!corners.every((vertex) => Number.isInteger(vertex) && vertex >= 0 && vertex < known))
        throw new Error(`The face in line ${n + 1} names a vertex that is not among the ${known} before it.`);
      for (let k = 1; k + 1 < corners.length; k++) triangles.push(corners[0], corners[k], corners[k + 1]);
    }
  }
  if (triangles.length === 0) throw new Error('The mesh has no faces. It must be a Wavefront OBJ file.');
  return { positions: Float64Array.from(positions), triangles: Int32Array.from(triangles) };
}

/**
 * Cuts each triangle into four at the midpoints of its edges, `times` over. New vertices come after the old.
 * @returns {Mesh}
 */
export function subdivide(mesh, times = 1) {
  if (times === 0) return mesh;
  const oldCount = vertexCount(mesh);
  const positions = new Float64Array(3 * (oldCount + mesh.triangles.length));
  positions.set(mesh.positions);
  const midpoints = new Map();
  function midpoint(i, j) {
    const edge = i < j ? i * oldCount + j : j * oldCount + i;
    if (midpoints.has(edge)) return midpoints.get(edge);
    const vertex = oldCount + midpoints.size;
    for (let axis = 0; axis < 3; axis++)
      positions[3 * vertex + axis] = (positions[3 * i + axis] + positions[3 * j + axis]) / 2;
    midpoints.set(edge, vertex);
    return vertex;
  }
  const triangles = new Int32Array(4 * mesh.triangles.length);
  for (let at = 0; at < mesh.triangles.length; at += 3) {
    const [i, j, k] = mesh.triangles.subarray(at, at + 3);
    const [ij, jk, ki] = [midpoint(i, j), midpoint(j, k), midpoint(k, i)];
    triangles.set([i, ij, ki, j, jk, ij, k, ki, jk, ij, jk, ki], 4 * at);
  }
  return subdivide({ positions: positions.slice(0, 3 * (oldCount + midpoints.size)), triangles }, times - 1);
}

/** Calls `visit` with each triangle's vertices and area, unless it has no area. */
function forEachTriangle({ positions, triangles }, visit) {
  const side = (from, to, axis) => positions[3 * to + axis] - positions[3 * from + axis];
  for (let at = 0; at < triangles.length; at += 3) {
    const [i, j, k] = [triangles[at], triangles[at + 1], triangles[at + 2]];
    const normal = (p, q) => side(i, j, p) * side(i, k, q) - side(i, j, q) * side(i, k, p);
    const area = Math.sqrt(normal(1, 2) ** 2 + normal(2, 0) ** 2 + normal(0, 1) ** 2) / 2;
    if (area > 0) visit(i, j, k, area);
  }
}

/** The diagonal of the lumped mass matrix: each vertex gets a third of the area of its triangles. */
export function lumpedMass(mesh) {
  const mass = new Float64Array(vertexCount(mesh));
  forEachTriangle(mesh, (i, j, k, area) => {
    for (const vertex of [i, j, k]) mass[vertex] += area / 3;
  });
  return mass;
}

/**
 * The positive semidefinite Laplacian L, in which an edge weighs half the cotangents of the angles that face it (Pinkall
 * and Polthier, Computing discrete minimal surfaces and their conjugates, 1993). With options, diag(shift) + scale L.
 */
export function cotangentLaplacian(mesh, { scale = 1, shift } = {}) {
  const { positions, triangles } = mesh;
  const rows = vertexCount(mesh);
  const diagonal = shift ? Float64Array.from(shift) : new Float64Array(rows);
  const most = 2 * triangles.length + rows;
  const [row, col, values] = [new Uint32Array(most), new Uint32Array(most), new Float64Array(most)];
  let count = 0;
  function add(i, j, value) {
    row[count] = i;
    col[count] = j;
    values[count++] = value;
  }
  function addEdge(i, j, apex, area) {
    let dot = 0;
    for (let axis = 0; axis < 3; axis++) {
      const origin = positions[3 * apex + axis];
      dot += (positions[3 * i + axis] - origin) * (positions[3 * j + axis] - origin);
    }
    const cotangent = dot / (2 * area);
    const weight = (scale * cotangent) / 2;
    add(i, j, -weight);
    add(j, i, -weight);
    diagonal[i] += weight;
    diagonal[j] += weight;
  }
  forEachTriangle(mesh, (i, j, k, area) => {
    addEdge(j, k, i, area);
    addEdge(k, i, j, area);
    addEdge(i, j, k, area);
  });
  for (let i = 0; i < rows; i++) add(i, i, diagonal[i]);
  const used = (array) => array.subarray(0, count);
  return SparseMatrix.fromTriplets({ rows, row: used(row), col: used(col), values: used(values) });
}

/**
 * One backward Euler step of mean-curvature flow, (M + t L) x = M x0, where t is `share` of the surface's area (Desbrun,
 * Meyer, Schröder and Barr, Implicit fairing of irregular meshes, 1999). There is a right-hand side for each axis.
 */
export function smoothingProblem(mesh, share = 1e-3) {
  const mass = lumpedMass(mesh);
  const area = mass.reduce((sum, part) => sum + part, 0);
  return {
    A: cotangentLaplacian(mesh, { scale: share * area, shift: mass }),
    rightHandSides: [0, 1, 2].map((axis) => mass.map((part, i) => part * mesh.positions[3 * i + axis])),
  };
}

/** The `share` of the vertices at each end of the mesh's longest axis: -1 at the low end, 1 at the high end, else 0. */
function ends(mesh, share) {
  const axes = [0, 1, 2].map((axis) => mesh.positions.filter((_, k) => k % 3 === axis));
  const sorted = axes.map((coordinates) => coordinates.toSorted());
  const lengths = sorted.map((coordinates) => coordinates.at(-1) - coordinates[0]);
  const longest = lengths.indexOf(Math.max(...lengths));
  const count = Math.floor(share * vertexCount(mesh));
  const [low, high] = [sorted[longest][count], sorted[longest].at(-1 - count)];
  return axes[longest].map((coordinate) => (coordinate <= low ? -1 : Number(coordinate >= high)));
}

/**
 * The weight that is 0 on one end of the mesh and 1 on the other, and between them has L M^-1 L x = 0 (Botsch and
 * Kobbelt, An intuitive framework for real-time freeform modeling, 2004). The ends' rows and columns are the identity's.
 */
export function biharmonicProblem(mesh, share = 0.03) {
  const L = cotangentLaplacian(mesh);
  const Q = L.times(SparseMatrix.fromDiagonal(lumpedMass(mesh).map((mass) => 1 / mass))).times(L);
  const end = ends(mesh, share);
  const prescribed = end.map((side) => Number(side > 0));
  const { rows, rowPtr, colIdx, values } = Q.toCsr();
  const builder = new MatrixBuilder({ rows });
  for (let i = 0; i < rows; i++) {
    if (end[i]) builder.add(i, i, 1);
    else for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) if (!end[colIdx[k]]) builder.add(i, colIdx[k], values[k]);
  }
  const b = Q.multiply(prescribed).map((pull, i) => (end[i] ? prescribed[i] : -pull));
  return { A: builder.build(), rightHandSides: [b] };
}
