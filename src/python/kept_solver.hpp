#pragma once

#include <chrono>
#include <functional>
#include <list>

#include "campaign/grid/campaign.hpp"
#include "predict/predictor.hpp"

namespace screenmap {

/// The sole use of a solver, which is then kept for a later call, with its workspace and caches. Each solver
/// has SUNDIALS contexts of its own, so any number of them may work at once, and in any thread.
///
/// Make and destroy it while holding the GIL, which guards the idle solvers. Unlike a mutex, that cannot be
/// left locked by a fork.
class KeptSolver {
 public:
  /// While it solves, it takes the GIL now and then, to raise what a signal such as Ctrl-C asks for and to
  /// call `checkpoint`, which may throw. Python gives signals only to its main thread.
  explicit KeptSolver(
      const Campaign& campaign, std::function<void()> checkpoint = [] {});
  KeptSolver(const KeptSolver&) = delete;
  KeptSolver& operator=(const KeptSolver&) = delete;
  ~KeptSolver();

  [[nodiscard]] Outputs solve(const Values& point, std::span<double> profiles);

 private:
  struct Entry {
    Settings settings;
    OutputSet outputs;
    /// A solver's caches hold on to each table and history that it has seen, and every call reads its files
    /// anew. So a solver serves only one of each.
    std::shared_ptr<const DensityTable> table;
    std::shared_ptr<const History> history;
    Predictor solver;
  };
  [[nodiscard]] static std::list<Entry>& idle();
  void check_if_due();

  std::function<void()> checkpoint_;
  std::chrono::steady_clock::time_point last_check_ = std::chrono::steady_clock::now();
  std::list<Entry> taken_;  ///< of one entry
  bool is_sound_ = true;    ///< no exception has cut a solve short
};

}  // namespace screenmap
