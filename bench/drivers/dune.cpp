// DUNE-ISTL's aggregation AMG inside CG or BiCGStab: a V-cycle with one SSOR sweep before and after, and UMFPACK on
// the coarsest level.
#include <iostream>
#include <type_traits>

#include <dune/istl/bcrsmatrix.hh>
#include <dune/istl/paamg/amg.hh>
#include <dune/istl/solvers.hh>

#include "driver.h"

template <int N> using Matrix = Dune::BCRSMatrix<Dune::FieldMatrix<double, N, N>>;
template <int N> using Vector = Dune::BlockVector<Dune::FieldVector<double, N>>;

template <int N> void assemble(const System& system, Matrix<N>& A) {
  for (auto row = A.createbegin(); row != A.createend(); ++row) {
    const int first = N * row.index();
    for (int k = system.rowPtr[first]; k < system.rowPtr[first + N]; k++) row.insert(system.colIdx[k] / N);
    row.insert(row.index());  // The smoother assumes that the diagonal is stored.
  }
  A = 0.0;
  for (int i = 0; i < system.rows; i++) {
    for (int k = system.rowPtr[i]; k < system.rowPtr[i + 1]; k++) {
      const int j = system.colIdx[k];
      A[i / N][j / N][i % N][j % N] = system.values[k];
    }
  }
}

template <int N> void solve(const System& system, const char* solutionPath) {
  using Operator = Dune::MatrixAdapter<Matrix<N>, Vector<N>, Vector<N>>;
  using Smoother = Dune::SeqSSOR<Matrix<N>, Vector<N>, Vector<N>>;
  using Norm = std::conditional_t<N == 1, Dune::Amg::FirstDiagonal, Dune::Amg::RowSum>;

  const int blocks = system.rows / N;
  Matrix<N> A(blocks, blocks, Matrix<N>::row_wise);
  assemble<N>(system, A);
  Operator op(A);
  Vector<N> x(blocks), b(blocks);
  x = 0.0;
  for (int i = 0; i < system.rows; i++) b[i / N][i % N] = system.b[i];

  Dune::Amg::CoarsenCriterion<Dune::Amg::SymmetricCriterion<Matrix<N>, Norm>> criterion;
  criterion.setDefaultValuesIsotropic(system.dimension);
  criterion.setNoPreSmoothSteps(1);
  criterion.setNoPostSmoothSteps(1);
  criterion.setDebugLevel(0);

  const double start = nowMs();
  Dune::Amg::AMG<Operator, Vector<N>, Smoother> amg(op, criterion);
  const double ready = nowMs();
  Dune::InverseOperatorResult result;
  if (system.useCg) Dune::CGSolver<Vector<N>>(op, amg, system.rtol, system.maxIterations, 0).apply(x, b, result);
  else Dune::BiCGSTABSolver<Vector<N>>(op, amg, system.rtol, system.maxIterations, 0).apply(x, b, result);
  report(solutionPath, &x[0][0], system.rows, result.iterations, ready - start, nowMs() - ready);
}

int main(int, char** argv) try {
  const System system = readSystem(argv[1]);
  if (system.blockSize == 3) solve<3>(system, argv[2]);
  else solve<1>(system, argv[2]);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
