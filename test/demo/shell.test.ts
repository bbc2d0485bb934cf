import { expect, inject, test } from 'vitest';

const read = async (file: string): Promise<string> => {
  const response = await fetch(new URL(file, inject('site')));
  expect(response.status, file).toBe(200);
  return response.text();
};

test('every page in the navigation says what vcycle is, links to the docs and has a place for its source', async () => {
  const [navigation] = (await read('index.html')).match(/<nav.*<\/nav>/s) ?? [''];
  const files = [...navigation.matchAll(/href="(.+?)"/g)].map(([, file]) => file);
  expect(files).toHaveLength(6);
  for (const file of files) {
    const page = await read(file);
    for (const part of ['solves large sparse linear systems', 'href="./api/"', 'id="source"'])
      expect(page).toContain(part);
  }
  expect(await read('./api/')).toContain('factorize');
});
