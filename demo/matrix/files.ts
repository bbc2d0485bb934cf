import { byId, element } from '../shell/dom.js';

/** Time for the browser to begin a download before its URL is withdrawn. */
const DOWNLOAD_GRACE_MS = 60_000;

export function onFileChosen(id: string, take: (file: File) => void): void {
  const input = byId<HTMLInputElement>(id);
  input.onchange = () => {
    const file = input.files?.[0];
    // Otherwise choosing the same file again, after an edit, would not count as a change.
    input.value = '';
    if (file) take(file);
  };
}

/** The whole page takes the drop, since a near miss would make the browser leave it for the file. */
export function onFileDropped(zone: HTMLElement, take: (file: File) => void): void {
  const track = (event: DragEvent): void => {
    event.preventDefault();
    zone.classList.toggle('armed', event.type === 'dragover');
    const file = event.type === 'drop' && event.dataTransfer?.files[0];
    if (file) take(file);
  };
  for (const type of ['dragover', 'dragleave', 'drop'] as const) addEventListener(type, track);
}

export function download(name: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type: 'text/plain' }));
  element('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_GRACE_MS);
}
