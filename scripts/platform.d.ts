// What vcycle's types name of the platform. Each merges with the platform's own declaration where a program has one,
// and stands in for it where it has none.
declare global {
  interface SymbolConstructor {
    readonly dispose: unique symbol;
  }
  interface GPUBuffer {
    label: string;
  }
  interface GPUCommandEncoder {
    label: string;
  }
  interface GPUDevice {
    label: string;
  }
  interface GPUTexture {
    label: string;
  }
}
