#pragma once

#include <sys/types.h>

#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "campaign/grid/bytes.hpp"
#include "campaign/grid/campaign.hpp"
#include "screenmap/physics/outputs.hpp"

namespace screenmap {

/// Solves the points of a campaign in a child process, so that a crash costs only its point.
class IsolatedSolver {
 public:
  /// The child is this program with this argument, for which `main` must call `serve_parent`.
  static constexpr std::string_view kChildArgument = "--solve-for-parent";
  [[nodiscard]] static int serve_parent();

  struct Answer {
    Outputs outputs;
    std::optional<std::string> crash;  ///< its cause, if the point is `failed` because of one
  };

  explicit IsolatedSolver(const Campaign& campaign) : campaign_(campaign) {}
  IsolatedSolver(const IsolatedSolver&) = delete;
  IsolatedSolver& operator=(const IsolatedSolver&) = delete;
  ~IsolatedSolver();

  /// A point fails only if it also kills a new child, and then one that has just solved another point. So it
  /// is not blamed for a stray kill, for memory that an earlier point spoilt, or for a node on which no child
  /// can work. It throws if children die on other points too.
  [[nodiscard]] Answer solve(std::uint64_t index, std::span<double> profiles);

 private:
  /// Asks the child, or else a new one. None if it dies.
  [[nodiscard]] std::optional<Outputs> attempt(std::uint64_t index, std::span<double> profiles);
  /// Leaves a child that has solved some point other than `suspect`.
  void require_working_child(std::uint64_t suspect, std::span<double> profiles);
  void begin_child();
  void end_child();

  const Campaign& campaign_;
  Bytes packed_;
  pid_t child_ = -1;
  int socket_ = -1;
  std::string last_death_;                    ///< its cause
  std::optional<std::uint64_t> last_solved_;  ///< of the points whose status is `solved`
};

}  // namespace screenmap
