#include "screenmap/store/results_writer.hpp"

#include <utility>

namespace screenmap {
namespace {

constexpr std::chrono::seconds kCommitInterval{1};
constexpr std::string_view kStatusPath = "/points/status";

}  // namespace

ResultsWriter::ResultsWriter(const ResultsFile& file)
    : file_(file.path(), RawFile::Mode::existing),
      columns_(output_columns(file.campaign().settings.profile_radii.size())) {
  if (file.layout().rows() == 0) return;
  for (const OutputColumn& column : columns_) offsets_.push_back(file.offset(column.path));
  status_offset_ = file.offset(std::string(kStatusPath));
}

ResultsWriter::~ResultsWriter() {
  try {
    commit();
  } catch (const std::exception&) {
    // The rows stay pending, and are solved again.
    uncommitted_.clear();
  }
}

void ResultsWriter::write(const Block& block) {
  Statuses statuses{block.first_row(), {}};
  std::span<const std::uint8_t> rest = block.data();
  for (std::size_t i = 0; i < columns_.size(); ++i) {
    const std::span<const std::uint8_t> part = rest.first(block.rows() * columns_[i].row_bytes);
    rest = rest.subspan(part.size());
    if (offsets_[i] == status_offset_) {
      statuses.codes.assign(part.begin(), part.end());
    } else {
      file_.write(offsets_[i] + block.first_row() * columns_[i].row_bytes, std::as_bytes(part));
    }
  }
  uncommitted_.push_back(std::move(statuses));
}

void ResultsWriter::mark_done(const std::vector<Statuses>& statuses) const {
  file_.sync();
  for (const auto& [first_row, codes] : statuses)
    file_.write(status_offset_ + first_row, std::as_bytes(std::span(codes)));
}

void ResultsWriter::finish_committing() {
  // After a failed sync nothing that was written can be trusted, so it must not be marked done later.
  std::vector<Statuses> held = std::exchange(uncommitted_, {});
  committing_.get();
  uncommitted_ = std::move(held);
}

void ResultsWriter::tick() {
  if (committing_.valid()) {
    if (committing_.wait_for(std::chrono::seconds(0)) != std::future_status::ready) return;
    finish_committing();
  }
  const auto now = std::chrono::steady_clock::now();
  if (uncommitted_.empty() || now - last_commit_ < kCommitInterval) return;
  last_commit_ = now;
  committing_ = std::async(std::launch::async,
                           [this, statuses = std::exchange(uncommitted_, {})] { mark_done(statuses); });
}

void ResultsWriter::commit() {
  if (!committing_.valid() && uncommitted_.empty()) return;
  if (committing_.valid()) finish_committing();
  mark_done(std::exchange(uncommitted_, {}));
  file_.sync();
}

}  // namespace screenmap
