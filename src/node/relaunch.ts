/** @deprecated Nothing needs preparing: swiftshader.ts loads the Vulkan loader into the running process. */
export async function prepareWebGpu(): Promise<void> {}
