#include "python/kept_solver.hpp"

#include <nanobind/nanobind.h>

#include <algorithm>

namespace screenmap {
namespace {

/// Enough for a likelihood that asks for several sets of radii in turn. Each holds up to a few MB.
constexpr std::size_t kMostIdleSolvers = 16;
/// Prompt enough for a person, and long beside the 5 ms for which another thread may keep the GIL.
constexpr std::chrono::milliseconds kCheckInterval{100};

}  // namespace

/// The latest first.
std::list<KeptSolver::Entry>& KeptSolver::idle() {
  static std::list<Entry> entries;
  return entries;
}

KeptSolver::KeptSolver(const Campaign& campaign, std::function<void()> checkpoint)
    : checkpoint_(std::move(checkpoint)) {
  const auto found = std::ranges::find_if(idle(), [&](const Entry& entry) {
    return entry.settings == campaign.settings && entry.outputs == campaign.outputs &&
           entry.table == campaign.fixed.body.source.table && entry.history == campaign.fixed.history;
  });
  if (found != idle().end()) {
    taken_.splice(taken_.begin(), idle(), found);
  } else {
    taken_.push_back({campaign.settings, campaign.outputs, campaign.fixed.body.source.table,
                      campaign.fixed.history, Predictor(campaign.settings, campaign.outputs)});
  }
  taken_.front().solver.check_with([this] { check_if_due(); });
}

void KeptSolver::check_if_due() {
  const auto now = std::chrono::steady_clock::now();
  if (now - last_check_ < kCheckInterval) return;
  last_check_ = now;
  const nanobind::gil_scoped_acquire python_may_run;
  if (PyErr_CheckSignals() != 0) throw nanobind::python_error();
  checkpoint_();
}

KeptSolver::~KeptSolver() {
  if (is_sound_) idle().splice(idle().begin(), taken_);
  if (idle().size() > kMostIdleSolvers) idle().pop_back();
}

Outputs KeptSolver::solve(const Values& point, std::span<double> profiles) {
  check_if_due();
  is_sound_ = false;
  const Outputs outputs = taken_.front().solver.solve(point, profiles);
  is_sound_ = true;
  return outputs;
}

}  // namespace screenmap
