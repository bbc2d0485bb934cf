// Shared memory is filled and copied several times quicker from WebAssembly than from JavaScript.
import { Out } from './lib/arrays';

export function clearBytes(first: i32, last: i32, _thread: i32, bytes: Out<u8>): void {
  bytes.clear(first, last);
}
