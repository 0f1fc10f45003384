#ifndef SUNDER_CLP_SCALING_H
#define SUNDER_CLP_SCALING_H

#include "../coin/coin.h"

#include <vector>

namespace sunder {

// Scaling holds powers of two that bring an LP's entries near 1: Clp sees row[i]·a[i][j]·column[j], and the costs
// objective·c[j]·column[j]. Clp's own scaling starts afresh after every new row and multiplies inside the pivot loop.
// This one keeps its column factors, and is applied once and without rounding.
struct Scaling {
  std::vector<double> row, column;
  double objective = 1;
  int entries = 0; // in the matrix that the column factors were fitted to

  void fitMatrix(const View &lp, bool afresh);
  void fitCosts(const View &lp);
  void reset(const View &lp);

private:
  void fitRows(const View &lp);
  void fitColumns(const View &lp);
};

} // namespace sunder

#endif
