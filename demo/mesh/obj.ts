import type { Polygons } from './mesh.js';

/** The page reads a file on its own thread, and stands still meanwhile. This is about a million triangles. */
const MOST_MEGABYTES = 100;
const LONGEST_QUOTE = 40;

const quote = (word: string): string => `"${word.length > LONGEST_QUOTE ? `${word.slice(0, LONGEST_QUOTE)}…` : word}"`;

export async function readObj(file: Blob): Promise<Polygons> {
  if (file.size > MOST_MEGABYTES * 1e6)
    throw new Error(`This page takes files of up to ${MOST_MEGABYTES} MB. Simplify the mesh, and export it again.`);
  return parseObj(await file.text());
}

/** The vertices and faces of a Wavefront OBJ file. Normals, textures, groups and lines have no bearing on distances. */
export function parseObj(text: string): Polygons {
  const positions: number[] = [];
  const faces: number[][] = [];
  /** A face may name a vertex that comes after it, so the highest is checked at the end. */
  let highest = { vertex: -1, line: 0 };
  for (const { line, words } of statements(text)) {
    const [keyword, ...values] = words;
    if (keyword === 'v') positions.push(...coordinates(values, line));
    if (keyword !== 'f') continue;
    if (values.length < 3) throw new Error(`Line ${line}: a face needs three corners, but this has ${values.length}.`);
    const face = values.map((corner) => vertexOf(corner, positions.length / 3, line));
    for (const vertex of face) if (vertex > highest.vertex) highest = { vertex, line };
    faces.push(face);
  }
  const count = positions.length / 3;
  if (count === 0) throw new Error('It has no vertices (lines that begin with "v"). Export the mesh as Wavefront OBJ.');
  if (faces.length === 0) throw new Error('It has vertices but no faces (lines that begin with "f"), so no surface.');
  if (highest.vertex >= count)
    throw new Error(`Line ${highest.line}: a face uses vertex ${highest.vertex + 1}, but the file has only ${count}.`);
  return { positions, faces };
}

/** Each statement's words, without its comment. A backslash carries a statement on to the next line. */
function* statements(text: string): Generator<{ line: number; words: string[] }> {
  let carried = '';
  for (const [index, line] of text.split(/\r\n?|\n/).entries()) {
    const content = line.split('#', 1)[0].trim();
    if (/^[vf]\s/.test(carried || content) && content.endsWith('\\')) {
      carried += `${content.slice(0, -1)} `;
      continue;
    }
    yield { line: index + 1, words: (carried + content).trim().split(/\s+/) };
    carried = '';
  }
}

/** A weight or a colour may follow the three. */
function coordinates(words: string[], line: number): number[] {
  if (words.length < 3) throw new Error(`Line ${line}: a vertex needs x, y and z.`);
  return words.slice(0, 3).map((word) => {
    if (!Number.isFinite(Number(word))) throw new Error(`Line ${line}: ${quote(word)} is not a finite number.`);
    return Number(word);
  });
}

/** A corner is v, v/vt, v//vn or v/vt/vn. v counts from 1, or if negative back from the latest vertex. */
function vertexOf(corner: string, verticesSoFar: number, line: number): number {
  const index = Number(corner.split('/', 1)[0]);
  if (!Number.isInteger(index) || index === 0)
    throw new Error(`Line ${line}: ${quote(corner)} is not a vertex's number. They count from 1.`);
  if (index < -verticesSoFar)
    throw new Error(`Line ${line}: a face counts ${-index} vertices back, but only ${verticesSoFar} come before it.`);
  return index > 0 ? index - 1 : verticesSoFar + index;
}
