#pragma once

/// One model of a scan: an action with values for its constants, tuned and integrated when first needed.

#include "physics/theory/jordan/definition.hpp"
#include "physics/theory/jordan/forms/instant.hpp"

namespace screenmap::jordan {

/// Its members throw Singular. One object serves one thread.
class Cosmos {
 public:
  /// About what its compiled formulas take.
  static constexpr std::size_t kUsualBytes = 30'000;

  /// The action must outlive it. `constants` hold the first guess of the tuned one.
  Cosmos(const Action& action, std::vector<double> constants, const Universe& universe)
      : action_(action), guesses_(std::move(constants)), universe_(universe) {}
  Cosmos(const Cosmos&) = delete;
  Cosmos& operator=(const Cosmos&) = delete;
  ~Cosmos() = default;

  [[nodiscard]] const Universe& universe() const { return universe_; }
  [[nodiscard]] Lagrangian& lagrangian();
  [[nodiscard]] Evolver& evolver();
  /// The value of the tuned constant; NaN if there is none.
  [[nodiscard]] double tuned();

  [[nodiscard]] Instant instant(double z);

  /// An estimate of the memory of its background.
  [[nodiscard]] std::size_t bytes() const { return evolver_ ? evolver_->bytes() : 0; }

 private:
  const Action& action_;
  std::vector<double> guesses_;
  Universe universe_;
  std::optional<Singular> failure_;  ///< of the tuning
  std::optional<Lagrangian> lagrangian_;
  std::optional<Evolver> evolver_;
};

/// The history of a top-hat between two values of ln a, over which the background is regular.
[[nodiscard]] JordanPast past_of(Cosmos& cosmos, double start, double end);

}  // namespace screenmap::jordan
