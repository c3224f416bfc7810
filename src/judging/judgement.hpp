#pragma once

/// What one point says of its theory, and what all of a theory's points say together.

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "physics/passing.hpp"

namespace screenmap {

/// Where these caveats hold the equation does not, so by default they decide no verdict.
inline constexpr std::uint8_t kUndecidingCaveats = kStrongField | kTruncated;

/// The caveats that `--without` names, as bits, or `otherwise` if it names nothing.
/// Throws an InputError for a word that is no caveat.
[[nodiscard]] std::uint8_t caveats_named(const std::vector<std::string>& words, std::uint8_t otherwise);

[[nodiscard]] std::vector<std::string_view> caveat_words(std::uint8_t caveats);

/// Those of the caveats `without` that a point has.
[[nodiscard]] constexpr std::uint8_t left_out_for(std::int8_t caveats, std::uint8_t without) {
  return caveats > 0 ? static_cast<std::uint8_t>(caveats) & without : 0;
}

/// What is asked of a point.
struct Criterion {
  bool asks_only_solution = false;            ///< and not that it is viable
  std::uint8_t without = kUndecidingCaveats;  ///< a point with one of these leaves its theory undecided
};

inline constexpr auto kCauseNames =
    std::to_array<std::string_view>({"instability", "unstable solution", "no solution", "force limit",
                                     "slip limit", "earlier fold", "test", "no background"});

/// Why a point neither passes its theory nor rules it out.
enum class Doubt : std::uint8_t {
  pending,
  failed,
  invalid,
  undefined_force,
  cannot_judge,
  out_of_range,
  no_background,  ///< the field has no static value in the surroundings
  first_caveat    ///< the caveats follow, in their own order
};
/// The name of each bit of a set of doubts.
[[nodiscard]] std::span<const std::string_view> doubt_names();

/// The bit of a doubt, in a set of them.
[[nodiscard]] constexpr std::uint16_t bit_of(Doubt doubt) { return 1U << static_cast<unsigned>(doubt); }
inline constexpr std::uint8_t kEveryCause = 0xFF;
inline constexpr std::uint16_t kEveryDoubt = 0xFFFF;

enum class Outcome : std::int8_t { viable, undecided, ruled_out };
inline constexpr auto kOutcomeNames = std::to_array<std::string_view>({"viable", "undecided", "ruled_out"});

/// Whether a point's test applies to its theory. A point that never reached its test does not tell.
enum class Applies : std::int8_t { untold, yes, no };

/// A point passes if it has neither causes nor doubts.
struct Judgement {
  std::uint8_t causes = 0;
  std::uint16_t doubts = 0;
  std::optional<float> epoch;  ///< the redshift of its test, if that has one
  std::uint8_t caveats = 0;
  Mechanism mechanism = Mechanism::undefined;  ///< unless the point is left out
  bool is_void_at_default_limit = false;  ///< a void that fails nothing but the default `max_force_ratio`
  bool is_of_other_epoch = false;         ///< its test is made at another redshift, so it does not count
  Applies applies = Applies::yes;

  [[nodiscard]] Outcome outcome() const {
    if (causes != 0) return Outcome::ruled_out;
    return doubts != 0 ? Outcome::undecided : Outcome::viable;
  }
};

/// All that `judge_point` reads, besides the codes. Only these columns of a file are loaded for it. The
/// outputs serve only where `causes` is undefined, as it is in the points of older formats.
inline constexpr auto kJudgedInputs =
    std::to_array<std::string_view>({"delta_c", "max_force_ratio", "max_slip", "test", "measured_z"});
inline constexpr auto kJudgedOutputs =
    std::to_array<std::string_view>({"force_ratio", "slip", "min_Z_radial", "min_Z_angular"});

[[nodiscard]] Judgement judge_point(const Values& point, const Outputs& outputs, Criterion criterion);

/// The most objects that a verdict tells apart.
inline constexpr std::size_t kMostObjects = 32;

/// The judgements of a theory's points, added up.
class TheoryVerdict {
 public:
  void add(const Judgement& judgement, std::size_t object);

  [[nodiscard]] Outcome outcome() const;
  /// `kCausesOfTheory` are entered under object 0, whichever point they came from.
  [[nodiscard]] std::uint8_t causes(std::size_t object) const { return causes_.at(object); }
  /// Those for which the object itself is to blame.
  [[nodiscard]] std::uint8_t own_causes(std::size_t object) const {
    return causes(object) & ~kCausesOfTheory;
  }
  [[nodiscard]] std::uint16_t doubts() const;
  /// The caveats for which points were left out.
  [[nodiscard]] std::uint8_t left_out() const {
    return doubts_ >> static_cast<unsigned>(Doubt::first_caveat);
  }
  /// A bit for each object whose test cannot judge the theory, or has no row at its own redshift.
  [[nodiscard]] std::uint32_t unjudged_objects() const;
  /// A bit for each object whose test applies at some point, or may yet do so.
  [[nodiscard]] std::uint32_t applicable_objects() const { return applicable_objects_; }
  /// A bit for each object whose test is known not to apply, and applies at no point.
  [[nodiscard]] std::uint32_t inapplicable_objects() const { return skipped_objects_ & ~applicable_objects_; }
  /// Whether a point is pending or failed, and nothing else settles the matter.
  [[nodiscard]] bool is_unknown() const;
  [[nodiscard]] std::uint8_t caveats() const { return caveats_; }
  /// That of the last point, for a theory that is one point.
  [[nodiscard]] Mechanism mechanism() const { return mechanism_; }

  [[nodiscard]] bool has_void_at_default_limit() const { return has_void_at_default_limit_; }
  [[nodiscard]] bool has_other_cause() const { return has_other_cause_; }

 private:
  std::array<std::uint8_t, kMostObjects> causes_{};
  std::uint32_t unable_objects_ = 0;
  std::uint32_t applicable_objects_ = 0;
  std::uint32_t skipped_objects_ = 0;
  /// The objects whose tests at one redshift were judged, and those that were skipped for some rows.
  struct AtEpoch {
    float z = 0;
    std::uint32_t seen = 0;
    std::uint32_t skipped = 0;
  };
  /// Enough for the catalogue and a few measurements. A test that is skipped beyond them counts as unjudged.
  static constexpr std::size_t kMostEpochs = 8;
  std::array<AtEpoch, kMostEpochs> epochs_{};
  std::uint8_t epoch_count_ = 0;
  std::uint16_t doubts_ = 0;
  std::uint8_t caveats_ = 0;
  Mechanism mechanism_ = Mechanism::undefined;
  bool has_void_at_default_limit_ = false;
  bool has_other_cause_ = false;
};

}  // namespace screenmap
