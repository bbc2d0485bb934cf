// DUNE-ISTL inside CG or BiCGStab. The task `solve` takes its aggregation AMG: a V-cycle with one SSOR sweep before
// and after, and UMFPACK on the coarsest level. `ilu-solve` takes ILU(0), and `ilu-apply` times that on its own.
#include <iostream>
#include <string>
#include <type_traits>

#include <dune/istl/bcrsmatrix.hh>
#include <dune/istl/paamg/amg.hh>
#include <dune/istl/preconditioners.hh>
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

template <int N> using Operator = Dune::MatrixAdapter<Matrix<N>, Vector<N>, Vector<N>>;

template <int N> auto amgCriterion(const System& system) {
  using Norm = std::conditional_t<N == 1, Dune::Amg::FirstDiagonal, Dune::Amg::RowSum>;
  Dune::Amg::CoarsenCriterion<Dune::Amg::SymmetricCriterion<Matrix<N>, Norm>> criterion;
  criterion.setDefaultValuesIsotropic(system.dimension);
  criterion.setNoPreSmoothSteps(1);
  criterion.setNoPostSmoothSteps(1);
  criterion.setDebugLevel(0);
  return criterion;
}

template <class Preconditioner, class V> double applicationMs(Preconditioner& M, V& v, const V& d) {
  constexpr double leastMs = 400;  // As in timing.js.
  const double start = nowMs();
  int count = 0;
  for (; nowMs() - start < leastMs; count++) M.apply(v, d);
  return (nowMs() - start) / count;
}

template <int N> void run(const std::string& task, const System& system, const char* solutionPath) {
  const int blocks = system.rows / N;
  Matrix<N> A(blocks, blocks, Matrix<N>::row_wise);
  assemble<N>(system, A);
  Operator<N> op(A);
  Vector<N> x(blocks), b(blocks);
  x = 0.0;
  for (int i = 0; i < system.rows; i++) b[i / N][i % N] = system.b[i];

  const double start = nowMs();
  const auto solveWith = [&](auto& M) {
    const double ready = nowMs();
    Dune::InverseOperatorResult result;
    if (system.useCg) Dune::CGSolver<Vector<N>>(op, M, system.rtol, system.maxIterations, 0).apply(x, b, result);
    else Dune::BiCGSTABSolver<Vector<N>>(op, M, system.rtol, system.maxIterations, 0).apply(x, b, result);
    report(solutionPath, &x[0][0], system.rows, result.iterations, ready - start, nowMs() - ready);
  };
  if (task == "solve") {
    using Smoother = Dune::SeqSSOR<Matrix<N>, Vector<N>, Vector<N>>;
    Dune::Amg::AMG<Operator<N>, Vector<N>, Smoother> amg(op, amgCriterion<N>(system));
    return solveWith(amg);
  }
  Dune::SeqILU<Matrix<N>, Vector<N>, Vector<N>> ilu(A, 1.0);
  if (task == "ilu-solve") return solveWith(ilu);
  const double setupMs = nowMs() - start;
  std::printf("{\"setupMs\": %f, \"applyMs\": %f}\n", setupMs, applicationMs(ilu, x, b));
}

int main(int, char** argv) try {
  const System system = readSystem(argv[2]);
  if (system.blockSize == 3) run<3>(argv[1], system, argv[3]);
  else run<1>(argv[1], system, argv[3]);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
