// hypre's BoomerAMG with its defaults, one V-cycle an application, inside CG or BiCGStab on one MPI rank.
#include <numeric>

#include <HYPRE.h>
#include <HYPRE_parcsr_ls.h>

#include "driver.h"

using Indices = std::vector<HYPRE_Int>;

HYPRE_ParCSRMatrix makeMatrix(const System& system, const Indices& rows) {
  Indices lengths(system.rows);
  for (int i = 0; i < system.rows; i++) lengths[i] = system.rowPtr[i + 1] - system.rowPtr[i];
  HYPRE_IJMatrix matrix;
  HYPRE_IJMatrixCreate(MPI_COMM_WORLD, 0, system.rows - 1, 0, system.rows - 1, &matrix);
  HYPRE_IJMatrixSetObjectType(matrix, HYPRE_PARCSR);
  HYPRE_IJMatrixSetRowSizes(matrix, lengths.data());
  HYPRE_IJMatrixInitialize(matrix);
  HYPRE_IJMatrixSetValues(matrix, system.rows, lengths.data(), rows.data(), system.colIdx.data(), system.values.data());
  HYPRE_IJMatrixAssemble(matrix);
  void* object;
  HYPRE_IJMatrixGetObject(matrix, &object);
  return static_cast<HYPRE_ParCSRMatrix>(object);
}

HYPRE_ParVector makeVector(const std::vector<double>& values, const Indices& rows) {
  HYPRE_IJVector vector;
  HYPRE_IJVectorCreate(MPI_COMM_WORLD, 0, rows.size() - 1, &vector);
  HYPRE_IJVectorSetObjectType(vector, HYPRE_PARCSR);
  HYPRE_IJVectorInitialize(vector);
  HYPRE_IJVectorSetValues(vector, rows.size(), rows.data(), values.data());
  HYPRE_IJVectorAssemble(vector);
  void* object;
  HYPRE_IJVectorGetObject(vector, &object);
  return static_cast<HYPRE_ParVector>(object);
}

HYPRE_Solver makeAmg(const System& system) {
  HYPRE_Solver amg;
  HYPRE_BoomerAMGCreate(&amg);
  HYPRE_BoomerAMGSetMaxIter(amg, 1);
  HYPRE_BoomerAMGSetTol(amg, 0);
  HYPRE_BoomerAMGSetNumFunctions(amg, system.blockSize);
  return amg;
}

HYPRE_Solver makeCg(const System& system) {
  HYPRE_Solver cg;
  HYPRE_ParCSRPCGCreate(MPI_COMM_WORLD, &cg);
  HYPRE_ParCSRPCGSetTwoNorm(cg, 1);  // By default it would stop by the preconditioner's norm.
  HYPRE_ParCSRPCGSetTol(cg, system.rtol);
  HYPRE_ParCSRPCGSetMaxIter(cg, system.maxIterations);
  HYPRE_ParCSRPCGSetPrecond(cg, HYPRE_BoomerAMGSolve, HYPRE_BoomerAMGSetup, makeAmg(system));
  return cg;
}

HYPRE_Solver makeBicgstab(const System& system) {
  HYPRE_Solver bicgstab;
  HYPRE_ParCSRBiCGSTABCreate(MPI_COMM_WORLD, &bicgstab);
  HYPRE_ParCSRBiCGSTABSetTol(bicgstab, system.rtol);
  HYPRE_ParCSRBiCGSTABSetMaxIter(bicgstab, system.maxIterations);
  HYPRE_ParCSRBiCGSTABSetPrecond(bicgstab, HYPRE_BoomerAMGSolve, HYPRE_BoomerAMGSetup, makeAmg(system));
  return bicgstab;
}

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  HYPRE_Init();
  const System system = readSystem(argv[2]);
  Indices rows(system.rows);
  std::iota(rows.begin(), rows.end(), 0);
  std::vector<double> solution(system.rows);
  const auto A = makeMatrix(system, rows);
  const auto b = makeVector(system.b, rows), x = makeVector(solution, rows);
  const bool cg = system.useCg;
  const auto solver = cg ? makeCg(system) : makeBicgstab(system);

  const double start = nowMs();
  (cg ? HYPRE_ParCSRPCGSetup : HYPRE_ParCSRBiCGSTABSetup)(solver, A, b, x);
  const double ready = nowMs();
  (cg ? HYPRE_ParCSRPCGSolve : HYPRE_ParCSRBiCGSTABSolve)(solver, A, b, x);
  const double done = nowMs();

  HYPRE_Int iterations = 0;
  (cg ? HYPRE_ParCSRPCGGetNumIterations : HYPRE_ParCSRBiCGSTABGetNumIterations)(solver, &iterations);
  HYPRE_ParVectorGetValues(x, system.rows, rows.data(), solution.data());
  report(argv[3], solution.data(), system.rows, iterations, ready - start, done - ready);
  HYPRE_Finalize();
  MPI_Finalize();
}
