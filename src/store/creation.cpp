#include "store/creation.hpp"

#include <fmt/format.h>
#include <sys/resource.h>

#include <algorithm>
#include <bit>

namespace screenmap {
namespace {

namespace fs = std::filesystem;

constexpr std::uint64_t kMetadataBytes = 100'000;
constexpr std::uint64_t kBytesPerWrite = 2 << 20;
constexpr std::uint64_t kMostRowsPerWrite = 1 << 13;

void require_room(const fs::path& path, std::uint64_t needed) {
  const auto refuse = [&](std::string_view limit) {
    throw std::runtime_error(fmt::format(
        "{} needs {}, but {}. Make room, write elsewhere with -o, split the campaign with --shard, "
        "or ask for fewer outputs or profile radii.",
        path.string(), describe_bytes(needed), limit));
  };
  std::error_code unknown;
  const fs::space_info space = fs::space(destination(path).parent_path(), unknown);
  // Some network file systems report no capacity at all.
  if (!unknown && space.capacity > 0 && space.available < needed)
    refuse(fmt::format("the disk has only {} free", describe_bytes(space.available)));
  if (rlimit limit{}; getrlimit(RLIMIT_FSIZE, &limit) == 0 && limit.rlim_cur < needed) {
    refuse(fmt::format("'ulimit -f' allows files of only {}", describe_bytes(limit.rlim_cur)));
  }
}

using Checkpoint = std::function<void()>;

std::vector<const Parameter*> repeated_inputs(const Campaign& campaign) {
  std::vector<const Parameter*> repeated = campaign.inputs_in_use();
  std::erase_if(repeated, [&](const Parameter* input) {
    return !campaign.outputs.repeats_inputs || !campaign.varies(*input) ||
           std::ranges::count(campaign.outputs.inputs, input) > 0;
  });
  return repeated;
}

void write_input_columns(const ResultsFile& file, const RawFile& raw, const Checkpoint& checkpoint) {
  const Campaign& campaign = file.campaign();
  const Layout& layout = file.layout();
  const auto put = [&](const std::string& dataset, std::uint64_t first, std::size_t row_bytes,
                       const auto& values) {
    raw.write(file.offset(dataset) + first * row_bytes, std::as_bytes(std::span(values)));
  };
  const std::vector<const Parameter*> numbers = repeated_inputs(campaign);
  std::vector<std::pair<Campaign::TextColumn, std::size_t>> text_columns;
  for (const Campaign::TextColumn& column : campaign.text_columns()) {
    if (column.axis && campaign.outputs.repeats_inputs)
      text_columns.emplace_back(column, text_bytes(campaign, column));
  }

  for (std::uint64_t first = 0; first < layout.rows(); first += kMostRowsPerWrite) {
    checkpoint();
    const std::uint64_t rows = std::min(kMostRowsPerWrite, layout.rows() - first);
    std::vector<std::uint64_t> indices(rows);
    for (std::uint64_t i = 0; i < rows; ++i) indices[i] = layout.point(first + i);
    put("/points/point", first, sizeof(std::int64_t), indices);
    if (!campaign.settings.profile_radii.empty())
      put("/profiles/point", first, sizeof(std::int64_t), indices);

    std::vector<double> values(numbers.size() * rows);
    for (std::uint64_t i = 0; i < rows && !numbers.empty(); ++i) {
      const Values point = campaign.point_without_background(indices[i]);
      for (std::size_t column = 0; column < numbers.size(); ++column)
        values[column * rows + i] = point[*numbers[column]];
    }
    for (std::size_t column = 0; column < numbers.size(); ++column)
      put("/points/" + std::string(numbers[column]->name), first, sizeof(double),
          std::span(values).subspan(column * rows, rows));
    for (const auto& [column, width] : text_columns) {
      std::string texts(rows * width, '\0');
      for (std::uint64_t i = 0; i < rows; ++i)
        campaign.text_at(column, indices[i]).copy(&texts[i * width], width);
      put("/points/" + column.name, first, width, texts);
    }
  }
}

void write_axis_values(const ResultsFile& file, const RawFile& raw, const Checkpoint& checkpoint) {
  for (const Axis& axis : file.campaign().axes) {
    for (const auto& [name, column] : axis_datasets(file.campaign(), axis)) {
      const std::uint64_t offset = file.offset("/axes/" + name);
      std::vector<std::uint64_t> bits;
      for (std::uint64_t first = 0; first < axis.size; first += bits.size()) {
        checkpoint();
        bits.resize(std::min(kMostRowsPerWrite, axis.size - first));
        for (std::uint64_t i = 0; i < bits.size(); ++i)
          bits[i] = column ? std::bit_cast<std::uint64_t>(axis.value(*column, first + i)) : first + i;
        raw.write(offset + first * sizeof(double), std::as_bytes(std::span(bits)));
      }
    }
  }
}

Block undefined_outputs(const Campaign& campaign) {
  const std::size_t per_point = campaign.row_values();
  const std::uint64_t rows =
      std::clamp<std::uint64_t>(kBytesPerWrite / (1 + per_point * sizeof(double)), 1, kMostRowsPerWrite);
  return {0, std::vector<Outputs>(rows), std::vector<double>(rows * per_point, kNaN), campaign.outputs,
          campaign.settings.profile_radii.size()};
}

}  // namespace

std::uint64_t output_bytes(const Campaign& campaign) {
  std::uint64_t bytes = 0;
  for (const OutputColumn& column : output_columns(campaign)) bytes += column.row_bytes;
  return bytes;
}

std::uint64_t results_bytes(const Campaign& campaign, const Layout& layout) {
  const std::size_t radii = campaign.settings.profile_radii.size();
  std::uint64_t per_row = (radii > 0 ? 2 : 1) * sizeof(std::int64_t) + output_bytes(campaign);
  per_row += repeated_inputs(campaign).size() * sizeof(double);
  std::uint64_t shared = kMetadataBytes + campaign.text.size();
  for (const Campaign::TextColumn& column : campaign.text_columns()) {
    if (!column.axis) continue;
    if (campaign.outputs.repeats_inputs) per_row += text_bytes(campaign, column);
    shared += 2 * text_bytes(campaign, column) * campaign.axes[*column.axis].size;
  }
  for (const Axis& axis : campaign.axes)
    shared += axis.size * sizeof(double) * (1 + axis.columns.size() * (axis.kind == AxisKind::table ? 2 : 1));
  for (const auto& table : campaign.density_tables()) shared += 4 * sizeof(double) * table->x.size();
  if (const Background* background = campaign.theory->background())
    shared += kBackgroundColumns.size() * sizeof(double) * background->log_a.size();
  return shared + per_row * layout.rows();
}

std::string describe_bytes(std::uint64_t bytes) {
  auto size = static_cast<double>(bytes);
  for (const char* unit : {"B", "kB", "MB", "GB"}) {
    if (size < 999.5) return fmt::format("{:.3g} {}", size, unit);
    size /= 1000;
  }
  return fmt::format("{:.1f} TB", size);
}

ResultsDraft::ResultsDraft(const WholeFile& file, const Campaign& campaign, const Layout& layout,
                           const Provenance& provenance)
    : path_(file.path()),
      bytes_(results_bytes(campaign, layout)),
      undefined_(undefined_outputs(campaign)),
      is_blanked_((layout.rows() + undefined_.rows() - 1) / undefined_.rows(), false) {
  require_room(path_, bytes_);
  try {
    write_schema(file.draft().string(), campaign, layout, provenance);
    file_.emplace(file.draft());
    raw_.emplace(file.draft(), RawFile::Mode::existing);
  } catch (const std::runtime_error& error) {
    fail(error);
  }
}

void ResultsDraft::fail(const std::exception& cause) const {
  throw std::runtime_error(
      fmt::format("cannot create {}, which needs {}: {}. Check the folder, the disk and your quota.",
                  path_.string(), describe_bytes(bytes_), cause.what()));
}

void ResultsDraft::fill(const std::function<void()>& checkpoint) try {
  write_axis_values(*file_, *raw_, checkpoint);
  write_input_columns(*file_, *raw_, checkpoint);
  raw_->sync();
  // These reach the disk with the next results. If they never do, the rows read as zeros, whose status is
  // `pending` all the same.
  for (std::uint64_t first = 0; first < file_->layout().rows(); first += undefined_.rows()) {
    checkpoint();
    reserve(first, 1);
  }
} catch (const std::runtime_error& error) {
  fail(error);
}

void ResultsDraft::reserve(std::uint64_t first_row, std::uint64_t rows) {
  for (std::uint64_t chunk = first_row / undefined_.rows(); chunk * undefined_.rows() < first_row + rows;
       ++chunk) {
    std::unique_lock lock(mutex_);
    has_changed_.wait(lock, [&] { return !being_blanked_.contains(chunk); });
    if (is_blanked_[chunk]) continue;
    being_blanked_.insert(chunk);
    lock.unlock();
    const auto release = [&](bool is_done) {
      lock.lock();
      is_blanked_[chunk] = is_done;
      being_blanked_.erase(chunk);
      has_changed_.notify_all();
    };
    try {
      blank(chunk);
    } catch (...) {
      release(false);
      throw;
    }
    release(true);
  }
}

void ResultsDraft::blank(std::uint64_t chunk) const {
  const std::uint64_t first = chunk * undefined_.rows();
  const std::uint64_t rows = std::min(undefined_.rows(), file_->layout().rows() - first);
  std::span<const std::byte> data = std::as_bytes(undefined_.data());
  for (const OutputColumn& column : output_columns(file_->campaign())) {
    raw_->write(file_->offset(column.path) + first * column.row_bytes, data.first(rows * column.row_bytes));
    data = data.subspan(undefined_.rows() * column.row_bytes);
  }
}

}  // namespace screenmap
