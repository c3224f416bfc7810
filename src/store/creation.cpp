#include "store/creation.hpp"

#include <fmt/format.h>
#include <sys/resource.h>

#include <algorithm>
#include <array>

#include "store/raw_file.hpp"
#include "store/results_file.hpp"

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
    return !campaign.outputs.repeats_inputs || !campaign.varies(*input);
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
      const Values point = campaign.point(indices[i]);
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

void write_undefined_outputs(const ResultsFile& file, const RawFile& raw, const Checkpoint& checkpoint) {
  const std::uint64_t all_rows = file.layout().rows();
  const std::size_t radii = file.campaign().settings.profile_radii.size();
  const std::size_t per_point = file.campaign().profile_values();
  const std::uint64_t most_rows =
      std::clamp<std::uint64_t>(kBytesPerWrite / (1 + per_point * sizeof(double)), 1, kMostRowsPerWrite);
  const Block undefined(0, std::vector<Outputs>(most_rows), std::vector<double>(most_rows * per_point, kNaN),
                        file.campaign().outputs, radii);
  for (std::uint64_t first = 0; first < all_rows; first += most_rows) {
    checkpoint();
    const std::uint64_t rows = std::min(most_rows, all_rows - first);
    std::span<const std::byte> data = std::as_bytes(undefined.data());
    for (const OutputColumn& column : output_columns(file.campaign())) {
      raw.write(file.offset(column.path) + first * column.row_bytes, data.first(rows * column.row_bytes));
      data = data.subspan(most_rows * column.row_bytes);
    }
  }
}

void fill_rows(const fs::path& path, const Checkpoint& checkpoint) {
  const ResultsFile file(path);
  const RawFile raw(path, RawFile::Mode::existing);
  write_input_columns(file, raw, checkpoint);
  raw.sync();
  // These reach the disk with the first results, while the workers solve. If they never do, the rows read as
  // zeros, whose status is `pending` all the same.
  write_undefined_outputs(file, raw, checkpoint);
}

}  // namespace

std::uint64_t results_bytes(const Campaign& campaign, const Layout& layout) {
  const std::size_t radii = campaign.settings.profile_radii.size();
  std::uint64_t per_row = (radii > 0 ? 2 : 1) * sizeof(std::int64_t);
  for (const OutputColumn& column : output_columns(campaign)) per_row += column.row_bytes;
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

void create_results(const WholeFile& file, const Campaign& campaign, const Layout& layout,
                    const Provenance& provenance, const std::function<void()>& checkpoint) {
  const std::uint64_t needed = results_bytes(campaign, layout);
  require_room(file.path(), needed);
  try {
    write_schema(file.draft().string(), campaign, layout, provenance);
    fill_rows(file.draft(), checkpoint);
  } catch (const std::runtime_error& error) {
    throw std::runtime_error(
        fmt::format("cannot create {}, which needs {}: {}. Check the folder, the disk and your quota.",
                    file.path().string(), describe_bytes(needed), error.what()));
  }
}

}  // namespace screenmap
