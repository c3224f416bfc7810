#include "physics/theory/typed/piece_index.hpp"

#include <limits>

namespace screenmap {

PieceIndex::PieceIndex(std::vector<double> starts)
    : starts_(std::move(starts)),
      first_bin_(bin_of(starts_[starts_.size() > 1 ? 1 : 0])),
      last_bin_(bin_of(starts_.back())) {
  std::uint32_t piece = 0;
  for (std::int64_t bin = first_bin_; bin <= last_bin_ + 1; ++bin) {
    while (piece + 1 < starts_.size() && bin_of(starts_[piece + 1]) < bin) ++piece;
    before_.push_back(piece);
  }
  starts_.push_back(std::numeric_limits<double>::quiet_NaN());
}

std::size_t PieceIndex::search(double place, std::size_t least, std::size_t greatest) const {
  const double* first = starts_.data() + 1;
  return static_cast<std::size_t>(std::upper_bound(first + least, first + greatest, place) - first);
}

}  // namespace screenmap
