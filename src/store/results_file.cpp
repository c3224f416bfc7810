#include "store/results_file.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cstring>
#include <map>
#include <set>

#include "campaign/grid/packing.hpp"
#include "formats/text/text.hpp"
#include "screenmap/physics/errors.hpp"
#include "store/joined_shards.hpp"

namespace screenmap {
namespace {

namespace fs = std::filesystem;

constexpr std::uint64_t kStatusesPerRead = 1 << 20;

h5::Handle open_checked(const fs::path& path) {
  static_cast<void>(open_input(path, {}));
  const auto refuse_foreign = [&] {
    refuse({path.string()},
           "this is not a results file of screenmap: name the .h5 file that 'screenmap run' wrote.");
  };
  try {
    h5::Handle file = h5::open_file(path.string());
    const std::optional<std::int64_t> version = h5::integer_attribute(file, "format_version");
    if (!version || h5::text_attribute(file, "format") != "screenmap") refuse_foreign();
    if (version > kFormatVersion) {
      refuse({path.string()}, fmt::format("the file has format version {}, which is newer than the {} that "
                                          "this screenmap reads: upgrade screenmap.",
                                          version.value_or(0), kFormatVersion));
    }
    return file;
  } catch (const h5::Error& error) {
    const std::string_view reason = error.what();
    if (reason.find("signature") != std::string_view::npos) refuse_foreign();
    refuse_damaged(path, reason.starts_with("truncated") ? "it is truncated" : reason);
  }
}

}  // namespace

void refuse_damaged(const fs::path& path, std::string_view reason) {
  refuse(
      {path.string()},
      fmt::format("the results file is damaged ({}): copy it again, or run its campaign again with --force.",
                  reason));
}

struct ResultsFile::State {
  fs::path path;
  h5::Datasets datasets;
  Campaign campaign;
  Layout layout{1, {}};
  std::int64_t format_version = 0;
  std::set<std::string> lacking;
  std::map<std::string, std::string> builds;
  std::optional<JoinedShards> joined;

  void load() {
    const h5::Handle& file = datasets.file();
    const h5::Handle& stored = datasets["/inputs/campaign_cbor"];
    if (h5::length(stored) > fs::file_size(path)) throw h5::Error("its campaign is longer than the file");
    Bytes packed(h5::length(stored));
    h5::read(stored, {0, packed.size()}, std::as_writable_bytes(std::span(packed)));
    campaign = unpack_campaign(packed);
    campaign.text = h5::text_attribute(file, "campaign").value_or("");
    builds.emplace(h5::text_attribute(file, "git_commit").value_or(""),
                   h5::text_attribute(file, "version").value_or(""));

    const std::int64_t index = h5::integer_attribute(file, "shard_index").value_or(-1);
    const std::int64_t count = h5::integer_attribute(file, "shard_count").value_or(0);
    if (index < 0 || index >= count) throw h5::Error("it does not say which shard it is");
    layout = Layout(campaign.size(), {static_cast<std::uint64_t>(index), static_cast<std::uint64_t>(count)});
    format_version = h5::integer_attribute(file, "format_version").value_or(0);
    for (const OutputColumn& column : output_columns(campaign)) {
      if (column.since_format <= format_version && h5::length(datasets[column.path]) != layout.rows())
        throw h5::Error(column.path + " has the wrong length");
    }
    const auto note = [&](std::string_view name, bool is_held) {
      if (!is_held) lacking.insert("/points/" + std::string(name));
    };
    for (const NumberOutput& number : number_outputs())
      note(number.name, campaign.outputs.has(number.name) && number.since_format <= format_version);
    for (const CodeOutput& code : code_outputs())
      note(code.name, campaign.outputs.has(code.name) && code.since_format <= format_version);
    for (const Parameter& input : campaign.schema())
      note(input.name, campaign.outputs.stores(input) && (format_version > 1 || input.use != Use::optional));
  }
};

ResultsFile::ResultsFile(const fs::path& path) {
  const auto held = h5::lock();
  state_ = std::make_unique<State>(State{path, h5::Datasets(open_checked(path))});
  try {
    state_->load();
  } catch (const std::runtime_error& error) {
    refuse_damaged(path, error.what());
  }
}

ResultsFile::ResultsFile(const ResultsPaths& paths, MissingShards missing) : ResultsFile(paths.at(0)) {
  if (paths.size() == 1 && (missing == MissingShards::refused || layout().shard().count == 1)) return;
  ShardList shards;
  shards.add(path().string(), campaign(), layout().shard());
  for (const fs::path& next : std::span(paths).subspan(1)) {
    const ResultsFile shard(next);
    shards.add(next.string(), shard.campaign(), shard.layout().shard());
    state_->format_version = std::min(format_version(), shard.format_version());
    state_->lacking.merge(shard.state_->lacking);
    state_->builds.merge(shard.state_->builds);
  }
  if (missing == MissingShards::refused) shards.require_all();
  state_->layout = Layout(campaign().size(), {});
  state_->joined.emplace(std::move(shards), layout().batch_size());
}

ResultsFile::ResultsFile(ResultsFile&&) noexcept = default;
ResultsFile& ResultsFile::operator=(ResultsFile&&) noexcept = default;
ResultsFile::~ResultsFile() = default;

const fs::path& ResultsFile::path() const { return state_->path; }
const Campaign& ResultsFile::campaign() const { return state_->campaign; }
const Layout& ResultsFile::layout() const { return state_->layout; }
bool ResultsFile::has(const std::string& dataset) const { return !state_->lacking.contains(dataset); }

void ResultsFile::require(std::span<const std::string_view> outputs, std::string_view user) const {
  std::vector<std::string_view> missing;
  for (const std::string_view name : outputs) {
    if (!has("/points/" + std::string(name)) && std::ranges::count(missing, name) == 0)
      missing.push_back(name);
  }
  if (missing.empty()) return;
  if (campaign().outputs.has(missing.front())) {
    refuse({path().string()},
           fmt::format("the file is of format {}, which has no {}: run its campaign again with --force.",
                       format_version(), missing.front()));
  }
  const bool is_usual = campaign().outputs.repeats_inputs;
  refuse({path().string()},
         fmt::format(
             "{} needs outputs that the file lacks: {} [{}{}]{} its campaign, and run it again with --force.",
             user, is_usual ? "write outputs:" : "add", is_usual ? "default, " : "", fmt::join(missing, ", "),
             is_usual ? " in" : " to the outputs of"));
}

std::int64_t ResultsFile::format_version() const { return state_->format_version; }
const std::map<std::string, std::string>& ResultsFile::builds() const { return state_->builds; }

std::string ResultsFile::attribute(const char* name) const {
  const auto held = h5::lock();
  return h5::text_attribute(state_->datasets.file(), name).value_or("");
}

void ResultsFile::read(const std::string& dataset, std::uint64_t first, std::uint64_t run,
                       std::uint64_t count, std::uint64_t stride, std::span<std::byte> to) const {
  if (!has(dataset)) {
    const std::string_view name = std::string_view(dataset).substr(dataset.rfind('/') + 1);
    if (find_code_output(name) != nullptr)
      return static_cast<void>(std::ranges::fill(to, static_cast<std::byte>(kUndefined)));
    const Parameter* input = campaign().schema().find(name);
    for (std::uint64_t i = 0; i < run * count; ++i) {
      const double value = input != nullptr ? campaign().point_without_background(
                                                  layout().point(first + i / run * stride + i % run))[*input]
                                            : kNaN;
      std::memcpy(&to[i * sizeof value], &value, sizeof value);
    }
    return;
  }
  const auto held = h5::lock();
  if (state_->joined) return state_->joined->read(dataset, {first, run, count, stride}, to);
  try {
    h5::read(state_->datasets[dataset], {first, run, count, stride}, to);
  } catch (const h5::Error& error) {
    refuse_damaged(path(), error.what());
  }
}

std::vector<Values> ResultsFile::points(std::uint64_t first, std::uint64_t rows) const {
  std::vector<Values> points;
  points.reserve(rows);
  for (std::uint64_t row = first; row < first + rows; ++row)
    points.push_back(campaign().point_without_background(layout().point(row)));
  // What a theory gave when the file was made is what was solved.
  for (const Parameter* input : campaign().inputs_in_use()) {
    if (!campaign().varies(*input) || !has("/points/" + std::string(input->name))) continue;
    const std::vector<double> stored = column<double>(input->name, first, rows);
    for (std::uint64_t i = 0; i < rows; ++i) points[i][*input] = stored[i];
  }
  return points;
}

Block ResultsFile::block(std::uint64_t first, std::uint64_t rows, bool with_profiles) const {
  const std::size_t radii = with_profiles ? campaign().settings.profile_radii.size() : 0;
  Block block(first, rows, campaign().outputs, radii);
  std::span<std::byte> rest = std::as_writable_bytes(block.data());
  for (const OutputColumn& column : output_columns(campaign().outputs, radii)) {
    read(column.path, first, rows, 1, 1, rest.first(rows * column.row_bytes));
    rest = rest.subspan(rows * column.row_bytes);
  }
  return block;
}

std::vector<Outputs> ResultsFile::outputs(std::uint64_t first, std::uint64_t rows) const {
  const std::vector<Status> statuses = column<Status>("status", first, rows);
  std::vector<Outputs> outputs = block(first, rows, false).outputs(campaign().outputs);
  for (std::uint64_t i = 0; i < rows; ++i) {
    if (statuses[i] == Status::pending) outputs[i] = {};
  }
  return outputs;
}

std::vector<bool> ResultsFile::finished_batches() const {
  std::vector<bool> finished(layout().batches(), true);
  for (std::uint64_t first = 0; first < layout().rows(); first += kStatusesPerRead) {
    const std::vector<Status> statuses =
        column<Status>("status", first, std::min(kStatusesPerRead, layout().rows() - first));
    for (std::uint64_t i = 0; i < statuses.size(); ++i) {
      if (statuses[i] == Status::pending) finished[(first + i) / layout().batch_size()] = false;
    }
  }
  return finished;
}

std::uint64_t ResultsFile::offset(const std::string& dataset) const {
  const auto held = h5::lock();
  const haddr_t address = H5Dget_offset(state_->datasets[dataset].id());
  if (address == HADDR_UNDEF) {
    refuse(
        {path().string()},
        "the file has been repacked or compressed, so it can be read but not resumed: resume the original.");
  }
  return address;
}

}  // namespace screenmap
