// hypre's structured multigrid PFMG with its defaults, one V-cycle an application, inside CG on one MPI rank.
// The system is a 5- or 7-point stencil on a square or a cube, numbered with x fastest.
#include <cmath>
#include <numeric>

#include <HYPRE_struct_ls.h>

#include "driver.h"

struct Box {
  HYPRE_Int lower[3] = {0, 0, 0}, upper[3];
  explicit Box(int side) : upper{side - 1, side - 1, side - 1} {}
};

/** Entry 0 is the centre. Then come the lower and the upper neighbour along each axis. */
HYPRE_StructStencil makeStencil(int dimension) {
  HYPRE_StructStencil stencil;
  HYPRE_StructStencilCreate(dimension, 2 * dimension + 1, &stencil);
  for (int entry = 0; entry <= 2 * dimension; entry++) {
    HYPRE_Int offset[3] = {0, 0, 0};
    if (entry > 0) offset[(entry - 1) / 2] = entry % 2 ? -1 : 1;
    HYPRE_StructStencilSetElement(stencil, entry, offset);
  }
  return stencil;
}

HYPRE_StructMatrix makeMatrix(const System& system, HYPRE_StructGrid grid, int side) {
  const int width = 2 * system.dimension + 1;
  std::vector<double> values(std::size_t(width) * system.rows);
  for (int i = 0; i < system.rows; i++) {
    for (int k = system.rowPtr[i]; k < system.rowPtr[i + 1]; k++) {
      const int step = system.colIdx[k] - i;
      const int axis = std::abs(step) == 1 ? 0 : std::abs(step) == side ? 1 : 2;
      values[std::size_t(width) * i + (step == 0 ? 0 : 1 + 2 * axis + (step > 0))] = system.values[k];
    }
  }
  std::vector<HYPRE_Int> entries(width);
  std::iota(entries.begin(), entries.end(), 0);
  Box box(side);
  HYPRE_StructMatrix matrix;
  HYPRE_StructMatrixCreate(MPI_COMM_WORLD, grid, makeStencil(system.dimension), &matrix);
  HYPRE_StructMatrixInitialize(matrix);
  HYPRE_StructMatrixSetBoxValues(matrix, box.lower, box.upper, width, entries.data(), values.data());
  HYPRE_StructMatrixAssemble(matrix);
  return matrix;
}

HYPRE_StructVector makeVector(std::vector<double> values, HYPRE_StructGrid grid, Box box) {
  HYPRE_StructVector vector;
  HYPRE_StructVectorCreate(MPI_COMM_WORLD, grid, &vector);
  HYPRE_StructVectorInitialize(vector);
  HYPRE_StructVectorSetBoxValues(vector, box.lower, box.upper, values.data());
  HYPRE_StructVectorAssemble(vector);
  return vector;
}

HYPRE_StructSolver makeCg(const System& system) {
  HYPRE_StructSolver pfmg, cg;
  HYPRE_StructPFMGCreate(MPI_COMM_WORLD, &pfmg);
  HYPRE_StructPFMGSetMaxIter(pfmg, 1);
  HYPRE_StructPFMGSetTol(pfmg, 0);
  HYPRE_StructPFMGSetZeroGuess(pfmg);
  HYPRE_StructPCGCreate(MPI_COMM_WORLD, &cg);
  HYPRE_StructPCGSetTwoNorm(cg, 1);  // By default it would stop by the preconditioner's norm.
  HYPRE_StructPCGSetTol(cg, system.rtol);
  HYPRE_StructPCGSetMaxIter(cg, system.maxIterations);
  HYPRE_StructPCGSetPrecond(cg, HYPRE_StructPFMGSolve, HYPRE_StructPFMGSetup, pfmg);
  return cg;
}

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  HYPRE_Init();
  const System system = readSystem(argv[2]);
  const int side = std::lround(std::pow(system.rows, 1.0 / system.dimension));
  Box box(side);
  HYPRE_StructGrid grid;
  HYPRE_StructGridCreate(MPI_COMM_WORLD, system.dimension, &grid);
  HYPRE_StructGridSetExtents(grid, box.lower, box.upper);
  HYPRE_StructGridAssemble(grid);
  std::vector<double> solution(system.rows);
  const auto A = makeMatrix(system, grid, side);
  const auto b = makeVector(system.b, grid, box), x = makeVector(solution, grid, box);
  const auto cg = makeCg(system);

  const double start = nowMs();
  HYPRE_StructPCGSetup(cg, A, b, x);
  const double ready = nowMs();
  HYPRE_StructPCGSolve(cg, A, b, x);
  const double done = nowMs();

  HYPRE_Int iterations = 0;
  HYPRE_StructPCGGetNumIterations(cg, &iterations);
  HYPRE_StructVectorGetBoxValues(x, box.lower, box.upper, solution.data());
  report(argv[3], solution.data(), system.rows, iterations, ready - start, done - ready);
  HYPRE_Finalize();
  MPI_Finalize();
}
