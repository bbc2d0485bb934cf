import { configure, type FileEntry, Reader, ZipReader } from '@zip.js/zip.js/lib/zip-core-custom.js';
import { Budget } from './budget.js';
import { isNpy } from './foreign.js';
import { damaged, invalidFile, quote, within } from './limits.js';
import { type NpyArray, parseNpy } from './npy.js';
import type { Npz } from './npz.js';
import { CHUNK_BYTES, type Chunks, collect, joined } from './source.js';

/** A sparse matrix is six arrays at most, and each member takes time even if it is empty. */
const MAX_MEMBERS = 2 ** 8;

/** The arrays of a NumPy archive. A zip file's directory is at its end, so the file is held whole. */
export async function readNpz(chunks: Chunks, budget: Budget): Promise<Npz> {
  configure({ useWebWorkers: false, chunkSize: CHUNK_BYTES });
  const reader = new MeteredReader(await collect(budget.metered(chunks)));
  const arrays = new Map<string, NpyArray>();
  try {
    const members = await listArrays(new ZipReader(reader, { checkCrc32: true }));
    // A stencil's values pack as tightly as a bomb. Its indices go first, and pay for them.
    for (const member of members.sort((a, b) => b.compressedSize - a.compressedSize)) {
      const bytes = await unpack(member, [budget, reader.budget]);
      if (!isNpy(String.fromCharCode(...bytes.subarray(0, 6))))
        throw invalidFile(`${quote(member.filename)} in the archive is not a NumPy array.`);
      arrays.set(member.filename.slice(0, -'.npy'.length), await within(member.filename, () => parseNpy(bytes)));
    }
  } catch (cause) {
    throw damaged('zip archive', cause);
  }
  return arrays;
}

async function listArrays(zip: ZipReader<unknown>): Promise<FileEntry[]> {
  const members: FileEntry[] = [];
  for await (const entry of zip.getEntriesGenerator()) {
    if (entry.directory) continue;
    if (members.push(entry) > MAX_MEMBERS) break;
  }
  const names = members.map(({ filename }) => filename);
  if (names.includes('[Content_Types].xml') || names.includes('content.xml'))
    throw invalidFile('The file is a workbook, such as .xlsx or .ods. Save the sheet as CSV.');
  if (names.length === 0 || names.length > MAX_MEMBERS || !names.every((name) => name.endsWith('.npy'))) {
    throw invalidFile(
      `The file is a zip archive of ${quote(names.join(', '))}, and not an .npz file of at most ${MAX_MEMBERS} arrays. Unpack it first.`,
    );
  }
  return members;
}

async function unpack(member: FileEntry, budgets: Budget[]): Promise<Uint8Array> {
  const parts: Uint8Array[] = [];
  const write = (chunk: Uint8Array): void => {
    for (const budget of budgets) budget.unpack(chunk.length);
    parts.push(chunk);
  };
  await member.getData(new WritableStream({ write }));
  return joined(parts);
}

/** Counts the bytes that have been taken, so that a bomb is stopped at its start, however large the file around it. */
class MeteredReader extends Reader<Uint8Array> {
  private readonly bytes: Uint8Array;
  readonly budget = new Budget();

  constructor(bytes: Uint8Array) {
    super(bytes);
    this.bytes = bytes;
    this.size = bytes.length;
  }

  override async readUint8Array(start: number, length: number): Promise<Uint8Array> {
    const chunk = this.bytes.slice(start, start + length);
    this.budget.storedBytes += chunk.length;
    return chunk;
  }
}
