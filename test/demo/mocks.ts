// Each of these runs in the page, before its own scripts.

export function removeWebGpu(): void {
  Reflect.deleteProperty(Navigator.prototype, 'gpu');
}
