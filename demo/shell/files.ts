import { byId, element } from './dom.js';
import { messageOf } from './format.js';

/** Time for the browser to begin a download before its URL is withdrawn. */
const DOWNLOAD_GRACE_MS = 60_000;

export function onFilesChosen(id: string, take: (files: File[]) => void): void {
  const input = byId<HTMLInputElement>(id);
  input.onchange = () => {
    const files = [...(input.files ?? [])];
    // Otherwise choosing the same file again, after an edit, would not count as a change.
    input.value = '';
    if (files.length > 0) take(files);
  };
}

/** The whole page takes the drop, since a near miss would make the browser leave it for the file. */
export function onFilesDropped(zone: HTMLElement, take: (files: File[]) => void): void {
  const track = (event: DragEvent): void => {
    event.preventDefault();
    zone.classList.toggle('armed', event.type === 'dragover');
    const files = event.type === 'drop' ? [...(event.dataTransfer?.files ?? [])] : [];
    if (files.length > 0) take(files);
  };
  for (const type of ['dragover', 'dragleave', 'drop'] as const) addEventListener(type, track);
}

/** Says why a file was not used. With no error, it takes the last such message away. */
export function showRefusal(error?: unknown, name?: string): void {
  const textContent = name ? `${name}: ${messageOf(error)}` : messageOf(error ?? '');
  Object.assign(byId('refusal'), { textContent, hidden: !error });
}

export function download(name: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type: 'text/plain' }));
  element('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_GRACE_MS);
}
