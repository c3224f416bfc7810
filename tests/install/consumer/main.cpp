/// An outside program that uses the installed solver: it prints the void limit of a braided theory.

#include <iostream>
#include <screenmap/solver/solver.hpp>

int main() {
  screenmap::Point point;
  point.alpha_B = 1;
  point.delta_c = -1;
  std::cout << screenmap::Solver().solve(point).delta_crit << '\n';
}
