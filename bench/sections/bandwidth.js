import { rounded } from '../table.js';
import { outcomeTable, trialsFor } from './outcomes.js';

const productRate = (run) => run.productBytes / run.productMs / 1e6;
const copyRate = (run) => run.copyBytes / run.copyMs / 1e6;

const COLUMNS = {
  'product MB': (run) => rounded(run.productBytes / 1e6),
  'product ms': (run) => rounded(run.productMs),
  'product GB/s': (run) => rounded(productRate(run)),
  'copy GB/s': (run) => rounded(copyRate(run)),
};

export const bandwidth = {
  title: 'the matrix-vector product beside a vec4 copy of as many bytes',
  run: (bench) => bench.measure(['poisson3d'], () => trialsFor([bench.gpu], { task: 'bandwidth' })),
  report: (results) =>
    `The product's bytes are the packed matrix, x and y, once each\n\n${outcomeTable(results, COLUMNS)}`,
  targets: ({ gpu }) => [
    {
      title: "product's bytes a second / a copy's, poisson3d",
      atLeast: 0.7,
      needs: [['poisson3d', gpu]],
      figure: (run) => productRate(run) / copyRate(run),
    },
  ],
};
