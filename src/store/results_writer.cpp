#include "store/results_writer.hpp"

#include <algorithm>
#include <utility>

namespace screenmap {
namespace {

constexpr std::chrono::seconds kCommitInterval{1};
constexpr std::size_t kMostHeldBytes = 1 << 20;
/// A block of this size gains less from longer writes than it costs to copy it beside its neighbours.
constexpr std::size_t kLargeBlockBytes = 1 << 17;
constexpr std::string_view kStatusPath = "/points/status";
constexpr std::string_view kCaveatsPath = "/points/caveats";

void drop_newer_caveats(std::span<std::uint8_t> caveats) {
  for (std::uint8_t& bits : caveats) {
    if (static_cast<std::int8_t>(bits) != kUndefined)
      bits &= static_cast<unsigned>(kBeyondHorizon | kStrongField);
  }
}

/// Like `out_of_range`, `failed` says nothing of the theory.
void drop_newer_statuses(std::span<std::uint8_t> statuses) {
  std::ranges::replace(statuses, static_cast<std::uint8_t>(Status::out_of_range),
                       static_cast<std::uint8_t>(Status::failed));
}

}  // namespace

ResultsWriter::ResultsWriter(const ResultsFile& file)
    : file_(file.path(), RawFile::Mode::existing),
      columns_(output_columns(file.campaign())),
      format_version_(file.format_version()) {
  if (file.layout().rows() == 0) return;
  for (const OutputColumn& column : columns_)
    offsets_.push_back(file.has(column.path) ? std::optional(file.offset(column.path)) : std::nullopt);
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

void ResultsWriter::write(Block block) {
  if (block.data().size() >= kLargeBlockBytes) return write_run({&block, 1});
  held_bytes_ += block.data().size();
  held_.push_back(std::move(block));
  if (held_bytes_ > kMostHeldBytes) write_held();
}

void ResultsWriter::write_held() {
  std::vector<Block> blocks = std::exchange(held_, {});
  held_bytes_ = 0;
  std::ranges::sort(blocks, {}, &Block::first_row);
  for (auto first = blocks.begin(); first != blocks.end();) {
    auto last = std::adjacent_find(first, blocks.end(), [](const Block& one, const Block& next) {
      return one.first_row() + one.rows() != next.first_row();
    });
    if (last != blocks.end()) ++last;
    write_run({std::exchange(first, last), last});
  }
}

std::span<std::uint8_t> ResultsWriter::column_of(std::span<Block> run, std::size_t earlier_bytes,
                                                 std::size_t row_bytes) {
  const auto part_of = [&](Block& block) {
    return block.data().subspan(block.rows() * earlier_bytes, block.rows() * row_bytes);
  };
  if (run.size() == 1) return part_of(run.front());
  joined_.clear();
  for (Block& block : run) {
    const std::span part = part_of(block);
    joined_.insert(joined_.end(), part.begin(), part.end());
  }
  return joined_;
}

void ResultsWriter::write_run(std::span<Block> run) {
  const std::uint64_t first_row = run.front().first_row();
  Statuses statuses{first_row, {}};
  std::size_t earlier_bytes = 0;  // of one row, in the columns so far
  for (std::size_t i = 0; i < columns_.size(); ++i) {
    const std::size_t row_bytes = columns_[i].row_bytes;
    const std::span column = column_of(run, earlier_bytes, row_bytes);
    earlier_bytes += row_bytes;
    if (format_version_ < 2 && columns_[i].path == kCaveatsPath) drop_newer_caveats(column);
    if (const std::optional<std::uint64_t> offset = offsets_[i]; offset == status_offset_) {
      if (format_version_ < 3) drop_newer_statuses(column);
      statuses.codes.assign(column.begin(), column.end());
    } else if (offset) {
      file_.write(*offset + first_row * row_bytes, std::as_bytes(column));
    }
  }
  uncommitted_.push_back(std::move(statuses));
}

void ResultsWriter::mark_done(const std::vector<Statuses>& statuses) const {
  file_.sync();
  for (const auto& [first_row, codes] : statuses)
    file_.write(status_offset_ + first_row, std::as_bytes(std::span(codes)));
  file_.confirm_name();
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
  if (now - last_commit_ < kCommitInterval) return;
  write_held();
  if (uncommitted_.empty()) return;
  last_commit_ = now;
  committing_ = std::async(std::launch::async,
                           [this, statuses = std::exchange(uncommitted_, {})] { mark_done(statuses); });
}

void ResultsWriter::commit() {
  write_held();
  if (!committing_.valid() && uncommitted_.empty()) return file_.confirm_name();
  if (committing_.valid()) finish_committing();
  mark_done(std::exchange(uncommitted_, {}));
  file_.sync();
}

}  // namespace screenmap
