#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <vector>

#include "store/results_file.hpp"

namespace screenmap {

/// What a results file holds, in a few numbers.
struct Summary {
  /// The least and greatest of the values that are defined.
  struct Extent {
    double least = kNaN;
    double greatest = kNaN;
    std::uint64_t count = 0;

    void add(double value);
  };

  /// The limits of voids and of overdensities are different things, with nothing between them.
  struct LimitExtents {
    Extent voids;
    Extent overdensities;

    void add(double contrast) { (contrast > 0 ? overdensities : voids).add(contrast); }
  };

  void add(const Outputs& outputs);

  std::uint64_t points = 0;
  std::array<std::uint64_t, 9> by_status{};
  std::array<std::uint64_t, 5> by_branch_end{};
  std::array<std::uint64_t, 7> by_mechanism{};
  std::array<std::uint64_t, 6> by_caveat{};
  std::array<std::uint64_t, 5> by_history{};
  std::array<std::uint64_t, 7> by_limit{};
  std::uint64_t viable = 0;
  std::uint64_t limited_by_edge = 0;  ///< the points that turn unstable before their branch ends
  Extent r_star;
  Extent force_ratio;
  LimitExtents delta_crit;
  LimitExtents delta_stable;
  Extent lin_collapse, lin_void, delta_deepest;
  std::vector<std::uint64_t> failed_rows;  ///< the first few

  [[nodiscard]] std::uint64_t count(Status status) const {
    return by_status.at(static_cast<std::size_t>(status));
  }
  [[nodiscard]] std::uint64_t with_caveat(std::int8_t bit) const {
    return by_caveat.at(std::countr_zero(static_cast<unsigned char>(bit)));
  }
};

/// Whether Z_θ vanishes before the branch ends. That limit depends on the width of the source's edge.
[[nodiscard]] bool is_limited_by_edge(const Outputs& outputs);

[[nodiscard]] Summary summarise(const ResultsFile& file);

/// The `screenmap solve` command for one point.
[[nodiscard]] std::string solve_command(const Values& point, const Settings& settings);

/// `word` as one word of a shell command.
[[nodiscard]] std::string shell_word(std::string_view word);

}  // namespace screenmap
