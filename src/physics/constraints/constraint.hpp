#pragma once

/// The built-in tests: measurements that a theory must agree with. Each is one file in the folder
/// `catalogue`.

#include <optional>
#include <span>
#include <string>

#include "physics/parameters/values.hpp"
#include "screenmap/physics/outputs.hpp"

namespace screenmap {

/// A body that has been solved.
struct Prediction {
  Outputs outputs;
  Surroundings at_probe;  ///< what a far smaller body would sit in there
};

/// The solution for a test's own object, and the means to solve other bodies in the same theory.
class Trial {
 public:
  Trial(const Values& of, const Prediction& solved) : point(of), object(solved) {}
  Trial(const Trial&) = delete;
  Trial& operator=(const Trial&) = delete;
  virtual ~Trial() = default;

  enum class Wanted : std::int8_t { field, charge };

  /// Solves a point that has another body. It has the object's host if that has one, or else sits in `around`
  /// if that is given. Nothing unless the body has a stable field that the kept terms describe.
  [[nodiscard]] virtual std::optional<Prediction> solve(const Values& other, Wanted wanted,
                                                        const std::optional<Surroundings>& around) = 0;

  /// The relative error of such a solve.
  [[nodiscard]] virtual double tolerance() const = 0;

  const Values& point;
  const Prediction& object;
};

struct Constraint {
  /// An input of the object, as a campaign would write it.
  struct Setting {
    std::string_view input;
    std::string_view value;
  };

  std::string_view name;
  std::string_view label;  ///< in a figure, with LaTeX between dollars
  std::string_view subject;
  std::string_view measurement;
  std::string_view source;
  std::string_view model{};  ///< which of its numbers are models of ours

  std::string_view quantity{};  ///< what `test_value` is
  double least = kNaN;          ///< of the values that pass
  double greatest = kNaN;
  double z = kNaN;  ///< NaN if it holds at any epoch
  std::span<const Setting> object;

  /// The quantity; NaN if it cannot be had. Null if the test asks only for a stable solution.
  double (*value)(Trial& trial) = nullptr;
  /// Null if it applies to every theory.
  bool (*applies)(const Values& point) = nullptr;
  /// Puts the object where it is measured.
  void (*place)(Values& point) = nullptr;
  /// Whether something that was left out could save a point, so placed, that breaks the bound.
  bool (*has_excuse)(const Values& point) = nullptr;
  /// Why the point's object cannot stand for the test's.
  std::optional<std::string> (*objection)(const Values& point) = nullptr;
};

/// The `value` of a test that bounds the slip at the probe.
[[nodiscard]] inline double slip_of_object(Trial& trial) { return trial.object.outputs.slip; }

/// Results files store the place of a test, so a new one goes last. A change to one needs a new Edition.
[[nodiscard]] std::span<const Constraint> constraints(Edition edition = Edition::current);

/// The entry for a value of the input `test`; null for `none`.
[[nodiscard]] const Constraint* constraint_of(double test, Edition edition = Edition::current);

/// Such as "source: top_hat, delta_c: -1".
[[nodiscard]] std::string describe_object(const Constraint& test);

/// The redshift at which the point's test or measurement is made; NaN if any will do.
[[nodiscard]] double epoch_of_test(const Values& point);

}  // namespace screenmap
