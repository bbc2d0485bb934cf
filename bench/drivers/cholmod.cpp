// CHOLMOD at its defaults: the analysis and the factorisation, and then solves with the factors.
#include <algorithm>
#include <cholmod.h>

#include "driver.h"

// As in factorize.js.
constexpr int SOLVES = 9;
constexpr int MANY = 3;

// A symmetric matrix's rows are its columns. CHOLMOD reads their upper triangle.
cholmod_sparse viewOf(System& system) {
  cholmod_sparse A{};
  A.nrow = A.ncol = system.rows;
  A.nzmax = system.values.size();
  A.p = system.rowPtr.data();
  A.i = system.colIdx.data();
  A.x = system.values.data();
  A.stype = A.sorted = A.packed = 1;
  A.itype = CHOLMOD_INT;
  A.xtype = CHOLMOD_REAL;
  A.dtype = CHOLMOD_DOUBLE;
  return A;
}

// The median time to solve for `columns` copies of b. The solves share their workspace, and leave the answer in x.
double timeSolves(cholmod_factor* L, const System& system, int columns, cholmod_dense** x, cholmod_common* common) {
  cholmod_dense* b = cholmod_zeros(system.rows, columns, CHOLMOD_REAL, common);
  for (int column = 0; column < columns; column++)
    std::copy(system.b.begin(), system.b.end(), static_cast<double*>(b->x) + column * b->d);
  cholmod_dense *y = nullptr, *e = nullptr;
  std::vector<double> times(SOLVES);
  for (double& time : times) {
    const double began = nowMs();
    cholmod_solve2(CHOLMOD_A, L, b, nullptr, x, nullptr, &y, &e, common);
    time = nowMs() - began;
  }
  for (cholmod_dense* dense : {b, y, e}) cholmod_free_dense(&dense, common);
  std::sort(times.begin(), times.end());
  return times[SOLVES / 2];
}

int main(int, char** argv) {
  System system = readSystem(argv[2]);
  cholmod_sparse A = viewOf(system);
  cholmod_common common;
  cholmod_start(&common);

  const double began = nowMs();
  cholmod_factor* L = cholmod_analyze(&A, &common);
  if (L) cholmod_factorize(&A, L, &common);
  const double setupMs = nowMs() - began;
  if (common.status != CHOLMOD_OK) {
    std::fprintf(stderr, "CHOLMOD ended with status %d.\n", common.status);
    return 1;
  }

  cholmod_dense* x = nullptr;
  const double manyMs = timeSolves(L, system, MANY, &x, &common);
  const double solveMs = timeSolves(L, system, 1, &x, &common);
  writeSolution(argv[3], static_cast<double*>(x->x), system.rows);
  std::printf("{\"iterations\": 0, \"setupMs\": %f, \"solveMs\": %f, \"manyMs\": %f, \"entries\": %.0f}\n", setupMs,
              solveMs, manyMs, common.lnz);
}
