#pragma once

/// The neighbours along an axis between which a boundary lies.

#include <array>
#include <optional>

#include "analysis/lines.hpp"
#include "judging/theories.hpp"

namespace screenmap {

/// What is compared across a boundary.
enum class Compared : std::int8_t {
  viable,  ///< of single points, like the next two
  status,
  mechanism,
  verdict
};

/// How a point, or a theory, stands. For a theory `viable` is undefined if it is undecided, and `status` is
/// `pending` or `failed` only if that is why.
struct Standing {
  Status status;
  Viable viable;
  Mechanism mechanism = Mechanism::undefined;
  std::int8_t caveats = kUndefined;

  /// A point with one of the caveats `without` is undecided, and its status and mechanism are unknown.
  [[nodiscard]] static Standing of(const Outputs& point, std::uint8_t without, Compared compared);
  [[nodiscard]] static Standing of(const TheoryVerdict& verdict);
  [[nodiscard]] bool is_unknown() const { return status == Status::pending || status == Status::failed; }
  [[nodiscard]] bool differs_from(const Standing& other, Compared compared) const;
};

/// Two theories that differ, the one with the lesser value first.
struct NeighbourPair {
  std::array<std::uint64_t, 2> theory;
  std::array<Standing, 2> standing;
};

/// Finds the pairs line by line. Unless verdicts are compared, each theory must be one point.
class PairFinder {
 public:
  PairFinder(const ResultsFile& file, const Theories& theories, std::string_view along, Compared compared);

  [[nodiscard]] std::optional<NeighbourPair> next();
  /// The pairs so far of which one is unknown.
  [[nodiscard]] std::uint64_t skipped() const { return skipped_; }
  /// Whether neighbours so far that are alike in what is compared may differ in status.
  [[nodiscard]] bool may_differ_in_status() const { return may_differ_in_status_; }

 private:
  [[nodiscard]] bool next_line();
  [[nodiscard]] std::uint64_t theory(std::uint64_t group) const;
  [[nodiscard]] Standing standing(std::uint64_t group) const;
  [[nodiscard]] double value(std::uint64_t group) const;
  [[nodiscard]] std::strong_ordering compare_families(std::uint64_t group, std::uint64_t other) const;

  const Theories& theories_;
  std::size_t axis_index_;
  const Axis& axis_;
  const Partition& partition_;
  std::size_t column_;
  Compared compared_;
  std::optional<Lines> points_;
  std::vector<Standing> verdicts_;
  std::vector<std::uint64_t> order_;
  std::uint64_t lines_begun_ = 0;
  std::uint64_t position_;
  std::uint64_t skipped_ = 0;
  bool may_differ_in_status_ = false;
};

}  // namespace screenmap
