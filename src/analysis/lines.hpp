#pragma once

#include <functional>
#include <string_view>
#include <vector>

#include "judging/theories.hpp"
#include "store/results_file.hpp"

namespace screenmap {

/// The axis along which `input` changes. Throws an InputError that lists the choices if there is none, and if
/// the file is only a shard.
[[nodiscard]] std::size_t axis_along(const ResultsFile& file, std::string_view input);

/// The same for an input along which fresh solves are to be made, between the steps of its axis.
[[nodiscard]] std::size_t continuous_axis(const Theories& theories, std::string_view input,
                                          const Place& place);

/// Walks over the lines of a results file that run along one axis, holding only a tile of them at a time.
class Lines {
 public:
  /// A line of more than `longest` points is thinned evenly.
  Lines(const ResultsFile& file, std::size_t axis, std::vector<std::string_view> codes,
        std::vector<std::string_view> numbers, std::uint64_t longest);

  /// Moves to the next line whose first index is `wanted`, if there is one. Tiles with none are not read.
  [[nodiscard]] bool next(const std::function<bool(std::uint64_t)>& wanted);

  [[nodiscard]] std::uint64_t size() const { return size_; }
  /// The index in the campaign of point `i` of the line.
  [[nodiscard]] std::uint64_t index(std::uint64_t i) const { return start_ + i * thinning_ * stride_; }
  [[nodiscard]] std::int8_t code(std::size_t column, std::uint64_t i) const {
    return codes_[column][offset_ + i * spacing_];
  }
  [[nodiscard]] double number(std::size_t column, std::uint64_t i) const {
    return numbers_[column][offset_ + i * spacing_];
  }

 private:
  void load(std::uint64_t first, std::uint64_t run, std::uint64_t count, std::uint64_t stride);

  const ResultsFile& file_;
  std::vector<std::string_view> code_names_;
  std::vector<std::string_view> number_names_;
  std::uint64_t length_;  ///< of the axis
  std::uint64_t stride_;
  std::uint64_t thinning_;
  std::uint64_t size_;
  std::uint64_t line_ = 0;  ///< the next
  std::uint64_t start_ = 0;
  std::uint64_t tile_start_ = 0;
  std::uint64_t tile_end_ = 0;  ///< the first line that starts here or later is not in the tile
  std::uint64_t offset_ = 0;
  std::uint64_t spacing_ = 1;
  std::vector<std::vector<std::int8_t>> codes_;
  std::vector<std::vector<double>> numbers_;
};

}  // namespace screenmap
