#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>

#include "physics/output_set.hpp"
#include "physics/parameters/values.hpp"

namespace screenmap {

/// Turns points into their outputs, one after another, reusing its workspace. A result depends on the point
/// and the settings alone. One object serves one thread.
class Predictor {
 public:
  explicit Predictor(const Settings& settings = {});
  Predictor(const Settings& settings, OutputSet outputs);
  Predictor(Predictor&&) noexcept;
  Predictor& operator=(Predictor&&) noexcept;
  Predictor(const Predictor&) = delete;
  Predictor& operator=(const Predictor&) = delete;
  ~Predictor();

  /// `profiles` is empty, or has room for each of the chosen ones at each radius of the settings.
  /// They are NaN unless the point is solved. If it also has room for the chosen inputs, they follow.
  [[nodiscard]] Outputs solve(const Values& point, std::span<double> profiles = {});

  /// Hands `sink` a line for each continuation step, mesh and Newton run from now on. The wording may change.
  void trace_to(std::function<void(std::string_view)> sink);

  /// Calls `checkpoint` at those moments instead. It may throw to give a point up, after which this predictor
  /// must not be used again.
  void check_with(std::function<void()> checkpoint);

  [[nodiscard]] static std::string library_versions();

 private:
  class Workspace;
  std::unique_ptr<Workspace> workspace_;
};

}  // namespace screenmap
