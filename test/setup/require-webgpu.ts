// Without this, a test that lets the library choose its back end would pass on the CPU and prove nothing.
if (!(await navigator.gpu?.requestAdapter())) {
  throw new Error(
    'The GPU tests found no WebGPU adapter. For `npm test`, set CHROME_PATH to a recent Chrome or Chromium. ' +
      "For `npm run test:deno` on Linux, install lavapipe (Debian's mesa-vulkan-drivers).",
  );
}

export {};
