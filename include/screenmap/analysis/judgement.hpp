#pragma once

/// What one point says of its theory, and what all of a theory's points say together.

#include <array>
#include <cstdint>
#include <string_view>

#include "screenmap/physics/outputs.hpp"

namespace screenmap {

/// What is asked of a point: to be viable, or only to have a solution.
enum class Criterion : std::int8_t { viable, solved };

/// Why a point rules its theory out.
enum class Cause : std::uint8_t {
  unstable_theory,  ///< a ghost, a gradient instability or a tachyon, for which no object is to blame
  unstable_solution,
  no_solution,
  force_limit,
  slip_limit,
  earlier_fold,  ///< under `evolve: true`
  test
};
inline constexpr auto kCauseNames = std::to_array<std::string_view>(
    {"instability", "unstable solution", "no solution", "force limit", "slip limit", "earlier fold", "test"});

/// Why a point neither passes its theory nor rules it out.
enum class Doubt : std::uint8_t {
  pending,
  failed,
  truncated,
  invalid,
  undefined_force,
  cannot_judge,
  out_of_range
};
inline constexpr auto kDoubtNames = std::to_array<std::string_view>(
    {"pending", "failed", "truncated", "invalid", "undefined_force", "cannot_judge", "out_of_range"});

/// The bit of a cause or a doubt, in a set of them.
template <class Code>
[[nodiscard]] constexpr std::uint8_t bit_of(Code code) {
  return static_cast<std::uint8_t>(1U << static_cast<unsigned>(code));
}
inline constexpr std::uint8_t kEveryBit = 0xFF;

enum class Outcome : std::int8_t { viable, undecided, ruled_out };
inline constexpr auto kOutcomeNames = std::to_array<std::string_view>({"viable", "undecided", "ruled_out"});

/// A point passes if it has neither causes nor doubts.
struct Judgement {
  std::uint8_t causes = 0;
  std::uint8_t doubts = 0;
  bool is_void_at_default_limit = false;  ///< a void that fails nothing but the default `max_force_ratio`
  bool is_of_other_epoch = false;         ///< its test is made at another redshift, so it does not count

  [[nodiscard]] Outcome outcome() const {
    if (causes != 0) return Outcome::ruled_out;
    return doubts != 0 ? Outcome::undecided : Outcome::viable;
  }
};

/// All that `judge_point` reads, besides the codes. Only these columns of a file are loaded for it.
inline constexpr auto kJudgedInputs =
    std::to_array<std::string_view>({"delta_c", "max_force_ratio", "max_slip"});
inline constexpr auto kJudgedOutputs =
    std::to_array<std::string_view>({"force_ratio", "slip", "min_Z_radial", "min_Z_angular"});

[[nodiscard]] Judgement judge_point(const Point& point, const Outputs& outputs, Criterion criterion);

/// The most objects that a verdict tells apart.
inline constexpr std::size_t kMostObjects = 32;

/// The judgements of a theory's points, added up.
class TheoryVerdict {
 public:
  void add(const Judgement& judgement, std::size_t object, std::int8_t caveats);

  [[nodiscard]] Outcome outcome() const;
  /// `Cause::unstable_theory` is entered under object 0, whichever point it came from.
  [[nodiscard]] std::uint8_t causes(std::size_t object) const { return causes_.at(object); }
  /// Those for which the object itself is to blame.
  [[nodiscard]] std::uint8_t own_causes(std::size_t object) const {
    return causes(object) & ~bit_of(Cause::unstable_theory);
  }
  [[nodiscard]] std::uint8_t doubts() const;
  /// A bit for each object whose test cannot judge the theory, or has no row at its own redshift.
  [[nodiscard]] std::uint32_t unjudged_objects() const {
    return unable_objects_ | (skipped_objects_ & ~seen_objects_);
  }
  /// Whether a point is pending or failed, and nothing else settles the matter.
  [[nodiscard]] bool is_unknown() const;
  [[nodiscard]] std::uint8_t caveats() const { return caveats_; }

  [[nodiscard]] bool has_void_at_default_limit() const { return has_void_at_default_limit_; }
  [[nodiscard]] bool has_other_cause() const { return has_other_cause_; }

 private:
  std::array<std::uint8_t, kMostObjects> causes_{};
  std::uint32_t seen_objects_ = 0;
  std::uint32_t unable_objects_ = 0;
  std::uint32_t skipped_objects_ = 0;
  std::uint8_t doubts_ = 0;
  std::uint8_t caveats_ = 0;
  bool has_void_at_default_limit_ = false;
  bool has_other_cause_ = false;
};

}  // namespace screenmap
