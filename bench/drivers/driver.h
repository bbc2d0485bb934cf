// What the native drivers share. Each runs as `driver <task> <system file> <solution file>`, solves once from x = 0,
// and prints one line of JSON. ../system-file.js describes the system file.
#pragma once

#include <chrono>
#include <cstdint>
#include <cstdio>
#include <fstream>
#include <vector>

struct System {
  int rows, blockSize, dimension, maxIterations;
  bool useCg;
  double rtol;
  std::vector<double> values, b;
  std::vector<std::int32_t> rowPtr, colIdx;
};

template <class T> std::vector<T> readArray(std::istream& in, std::size_t length) {
  std::vector<T> array(length);
  in.read(reinterpret_cast<char*>(array.data()), length * sizeof(T));
  return array;
}

inline System readSystem(const char* path) {
  std::ifstream in(path, std::ios::binary);
  in.exceptions(std::ios::failbit);
  const auto header = readArray<double>(in, 8);
  const std::size_t nnz = header[1], coordinates = header[2];
  System system;
  system.rows = header[0];
  system.blockSize = header[3];
  system.dimension = header[4];
  system.useCg = header[5];
  system.rtol = header[6];
  system.maxIterations = header[7];
  system.values = readArray<double>(in, nnz);
  system.b = readArray<double>(in, system.rows);
  in.ignore(coordinates * sizeof(double));
  system.rowPtr = readArray<std::int32_t>(in, system.rows + 1);
  system.colIdx = readArray<std::int32_t>(in, nnz);
  return system;
}

inline double nowMs() {
  return std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

inline void writeSolution(const char* path, const double* x, int rows) {
  std::ofstream(path, std::ios::binary).write(reinterpret_cast<const char*>(x), rows * sizeof(double));
}

inline void report(const char* path, const double* x, int rows, int iterations, double setupMs, double solveMs) {
  writeSolution(path, x, rows);
  std::printf("{\"iterations\": %d, \"setupMs\": %f, \"solveMs\": %f}\n", iterations, setupMs, solveMs);
}
