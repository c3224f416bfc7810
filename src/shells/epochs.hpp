#pragma once

#include <stdexcept>
#include <unordered_map>

#include "physics/theory/truncation.hpp"
#include "shells/background.hpp"
#include "solver/model/model.hpp"

namespace screenmap {

/// Shells could not be followed. That says nothing of the theory.
struct ShellFailure : std::runtime_error {
  ShellFailure(Status why, const std::string& what) : std::runtime_error(what), status(why) {}

  Status status;  ///< `failed`, `out_of_range` or `invalid`
};

/// The equation at one time, scaled as the static solver scales it, for a body of the physical radius a R_L.
/// Its source λ s is δ − δ_∞.
struct ShellEpoch {
  double a = 0;
  double expansion = 0;  ///< a^(3/2) E
  double Omega_m = 0;
  double delta_inf = 0;

  /// `unstable`, or `folded` where the surroundings hold no field; else `survives`.
  Fate verdict = Fate::survives;

  std::optional<Model> model;  ///< none where there is no fifth force
  double field_unit = 0;       ///< Q = field_unit q
  /// The fifth force is that of the mean contrast −force_unit β(q) p/x.
  double force_unit = 0;

  /// The output `truncation` is that of these terms, where Q is counted from `ambient_field`.
  std::optional<TruncatedTerms> truncated;
  double ambient_field = 0;
  double eta = 0;  ///< H a R_L
};

/// The epochs of one object, each scaled once.
class ShellEpochs {
 public:
  /// `past` must outlive this.
  ShellEpochs(const Past& past, double lagrangian_radius, ShellBackground::Ambient ambient)
      : past_(past), radius_(lagrangian_radius), ambient_(std::move(ambient)) {}

  [[nodiscard]] double start() const { return past_.start(); }
  [[nodiscard]] double end() const { return past_.end(); }
  [[nodiscard]] double ambient_amplitude() const { return ambient_.amplitude; }

  /// The reference lasts until the next call.
  [[nodiscard]] const ShellEpoch& at(double log_a);

 private:
  [[nodiscard]] ShellEpoch scale_at(double log_a) const;

  const Past& past_;
  double radius_;
  ShellBackground::Ambient ambient_;
  std::unordered_map<double, ShellEpoch> known_;
};

}  // namespace screenmap
