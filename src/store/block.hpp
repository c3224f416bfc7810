#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "campaign/grid/bytes.hpp"
#include "physics/output_set.hpp"

namespace screenmap {

/// A dataset that a survey fills in.
struct OutputColumn {
  std::string path;
  std::size_t row_bytes;
  int since_format = 1;
  bool is_code = false;
};

/// Every such dataset: the numbers, the codes, the chosen inputs and then the profiles, each in the order of
/// its table.
[[nodiscard]] std::vector<OutputColumn> output_columns(const OutputSet& chosen, std::size_t radii);

/// The results of consecutive rows, laid out as they lie in the file: each of `output_columns` in turn.
/// The same bytes travel from a worker to the master, so the master only has to pass them on.
class Block {
 public:
  /// Rows whose contents are yet to be filled in through `data`.
  Block(std::uint64_t first_row, std::uint64_t rows, const OutputSet& chosen, std::size_t radii);
  /// `profiles` holds those of each row in turn, each followed by its chosen inputs.
  Block(std::uint64_t first_row, std::span<const Outputs> outputs, std::span<const double> profiles,
        const OutputSet& chosen, std::size_t radii);
  explicit Block(Bytes bytes) : bytes_(std::move(bytes)) {}

  [[nodiscard]] std::uint64_t first_row() const { return header(0); }
  [[nodiscard]] std::uint64_t rows() const { return header(1); }
  void move_to(std::uint64_t first_row);

  [[nodiscard]] std::span<const std::uint8_t> data() const { return std::span(bytes_).subspan(kHeaderBytes); }
  [[nodiscard]] std::span<std::uint8_t> data() { return std::span(bytes_).subspan(kHeaderBytes); }
  [[nodiscard]] std::vector<Outputs> outputs(const OutputSet& chosen) const;
  [[nodiscard]] Bytes release() && { return std::move(bytes_); }

 private:
  static constexpr std::size_t kHeaderBytes = 2 * sizeof(std::uint64_t);
  [[nodiscard]] std::uint64_t header(std::size_t field) const;

  Bytes bytes_;
};

}  // namespace screenmap
