/** A module with all that it imports, as source text. See scripts/bundle.ts. */
declare module '*?bundle' {
  const source: string;
  export default source;
}
