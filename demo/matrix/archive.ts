const TAR_MARK = { offset: 257, text: 'ustar' };
const ZIP_MARK = { offset: 0, text: 'PK' };
const HEAD_BYTES = 512;

/** Whether a file is a tar or a zip, which may hold a b beside its matrix. Its name is no guide: downloads get renamed. */
export async function isArchive(file: Blob): Promise<boolean> {
  const [first, second] = new Uint8Array(await file.slice(0, 2).arrayBuffer());
  const isGzip = first === 0x1f && second === 0x8b;
  const reader = (isGzip ? file.stream().pipeThrough(new DecompressionStream('gzip')) : file.stream()).getReader();
  let head = '';
  while (head.length < HEAD_BYTES) {
    const { value } = await reader.read();
    if (!value) break;
    head += String.fromCharCode(...value.subarray(0, HEAD_BYTES));
  }
  await reader.cancel();
  return [TAR_MARK, ZIP_MARK].some(({ offset, text }) => head.startsWith(text, offset));
}
