import { build } from 'vite';

/** The command's tests run dist/cli.js, which must not be older than the source. */
export async function setup(): Promise<void> {
  await build({ logLevel: 'warn' });
}
