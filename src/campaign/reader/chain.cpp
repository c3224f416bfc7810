#include "campaign/reader/chain.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <boost/algorithm/string/replace.hpp>
#include <cmath>
#include <map>

#include "campaign/grid/campaign.hpp"
#include "campaign/reader/column_keys.hpp"
#include "campaign/reader/values.hpp"
#include "formats/chains/chain_columns.hpp"
#include "formats/text/counts.hpp"

namespace screenmap {
namespace {

constexpr std::array<std::string_view, 7> kChainKeys{"chain",      "columns", "burn_in",    "ignore",
                                                     "paramnames", "units",   "temperature"};

/// The samples of the files so far.
struct Samples {
  Axis axis{.kind = AxisKind::table};
  std::vector<double> weights;
  std::vector<double> log_weights;  ///< a further factor of each; empty until a file has one
  bool has_weights = false;
};

/// Reads one file of a chain, keeping only the columns that are used.
class ChainFile {
 public:
  ChainFile(const std::filesystem::path& path, const Node& entry, const std::filesystem::path& folder,
            const TheoryDefinition& theory, Notes& notes)
      : notes_(notes),
        file_{path.string()},
        rows_(ChainRows::open(path, entry.place, names_asked_for(entry), notes)) {
    if (width() == 0) return;
    run_ = run_of(rows_->head);
    if (const Node* temperature = entry.find("temperature")) {
      run_.temperature = temperature->number("temperature");
      run_.temperature_origin = "the campaign";
      if (!kPositive.contains(run_.temperature))
        refuse(temperature->place, "temperature must be positive: write 1 for a chain that is not tempered.");
    }
    choice_ = choose_chain_columns(rows_->head, run_, entry, folder, theory, rows_->report, notes);
    settle_units(entry);
    read_rows();
  }

  /// Zero if the file has no rows.
  [[nodiscard]] std::size_t width() const { return rows_->head.width; }

  /// Moves the rows after the burn-in to the end of the samples.
  void append_to(Samples& samples, double burn_in) && {
    const std::size_t rows = row_lines_.size();
    const std::size_t dropped = rows_to_drop(burn_in);
    const std::vector<ChainColumn>& columns = choice_.columns;
    std::vector<Axis::Column> empty;
    empty.reserve(columns.size());
    for (const ChainColumn& column : columns) empty.push_back({column.input});
    FileReport& report = rows_->report;
    report.facts.emplace_back(
        "rows", fmt::format("{}{}", rows - dropped,
                            dropped > 0 ? fmt::format(", after a burn-in of {}", dropped) : ""));
    report.facts.emplace_back("units", describe_column_units(empty, units_));
    notes_.files.push_back(std::move(report));
    if (rows == dropped) {
      notes_.warn(file_, rows == 0 ? "the file has no rows, and adds nothing to the chain."
                                   : "the burn-in leaves no row of this file.");
      return;
    }
    if (rows_->remarks.rows_before_update > dropped) {
      notes_.warn(
          file_,
          fmt::format(
              "MontePython changed its proposal after row {}, so the rows up to there are not Markovian, "
              "and its own analysis leaves them out: raise burn_in to do the same.",
              rows_->remarks.rows_before_update));
    }
    append_weights(samples, dropped);
    Axis& axis = samples.axis;
    if (axis.size == 0) {
      axis.columns = std::move(empty);
    } else if (!std::ranges::equal(axis.columns, columns, {}, &Axis::Column::input, &ChainColumn::input) ||
               samples.has_weights == choice_.weights.is_empty()) {
      refuse(file_, "this file sets other inputs than those before it: list only the files of one run.");
    }
    samples.has_weights = !choice_.weights.is_empty();
    for (std::size_t i = 0; i < columns.size(); ++i) {
      for (std::size_t row = dropped; row < rows; ++row) {
        if (!columns[i].input->range.contains(values_[i][row]))
          check_cell(*columns[i].input, values_[i][row], units_[i], {file_.file, row_lines_[row]});
      }
      Axis::Column& all = axis.columns[i];
      all.values.insert(all.values.end(), values_[i].begin() + static_cast<std::ptrdiff_t>(dropped),
                        values_[i].end());
      values_[i] = std::vector<double>();
      if (!units_[i] && all.h_powers.empty()) continue;
      all.h_powers.resize(axis.size);
      all.h_powers.resize(all.values.size(),
                          static_cast<std::int8_t>(units_[i] ? units_[i]->size.h_power : 0));
    }
    axis.size += rows - dropped;
  }

 private:
  void settle_units(const Node& entry) {
    const ChainHead& head = rows_->head;
    std::vector<const Parameter*> inputs;
    for (const ChainColumn& column : choice_.columns) {
      inputs.push_back(column.input);
      units_.push_back(unit_of_column(*column.input,
                                      {column.name, head.units.empty() ? "" : head.units[column.index]},
                                      entry, {file_.file, head.header_line}, notes_));
    }
    check_units_are_used(entry, inputs);
  }

  void read_rows() {
    const ChainWeights& weights = choice_.weights;
    for (const std::size_t column : weights.factors) of_weights_[column];
    for (const ChainWeights::Logarithm& each : weights.logarithms) of_weights_[each.column];
    if (const auto column = weights.log_likelihood) of_weights_.insert({{*column, {}}, {*column + 1, {}}});
    values_.resize(choice_.columns.size());
    while (rows_->next()) {
      for (std::size_t i = 0; i < values_.size(); ++i) {
        const ChainColumn& column = choice_.columns[i];
        const double number = rows_->number(column.index, column.input->name) * column.scale;
        const std::optional<ColumnUnit>& unit = units_[i];
        values_[i].push_back(unit ? unit->convert(number) : number);
      }
      for (auto& [column, values] : of_weights_) values.push_back(rows_->number(column, "weight"));
      row_lines_.push_back(rows_->line());
    }
    if (weights.is_assumed && !row_lines_.empty()) doubt_first_column();
  }

  void doubt_first_column() {
    const std::vector<double>& first = of_weights_.at(0);
    if (looks_like_weights(first)) return;
    if (std::ranges::min(first) < 0) {
      choice_.weights.factors.clear();
      notes_.warn(file_,
                  "column 1 has negative values, so it is no weight, and the rows weigh alike: choose the "
                  "weight with "
                  "'columns: {weight: COLUMN}', or write 'weight: none' there.");
    } else {
      notes_.warn(
          file_,
          "column 1 is read as the weight, but may be a parameter, since its values are neither whole nor "
          "normalised: say which with 'weight: 1' or 'weight: none' in 'columns'.");
    }
  }

  /// As in GetDist, `burn_in` is a fraction of the rows if it is under 1, and else their number.
  std::size_t rows_to_drop(double burn_in) {
    const std::size_t rows = row_lines_.size();
    if (run_.needs_no_burn_in.empty()) {
      return std::min(rows, static_cast<std::size_t>(
                                burn_in < 1 ? std::nearbyint(burn_in * static_cast<double>(rows)) : burn_in));
    }
    if (burn_in > 0)
      notes_.warn(file_,
                  fmt::format("no burn-in is dropped, since {}: remove burn_in.", run_.needs_no_burn_in));
    // CosmoSIS may write a nested run again each time that it has grown, and only the last copy counts.
    const std::size_t final_rows = rows_->remarks.final_rows;
    return final_rows > 0 && is_nested_sampler(rows_->head.sampler) ? rows - final_rows : 0;
  }

  void check_weights(const std::vector<double>& values, std::size_t first) const {
    static const Parameter& weight = parameter("weight");
    for (std::size_t row = first; row < values.size(); ++row) {
      if (!weight.range.contains(values[row]))
        check_value(weight, values[row], {file_.file, row_lines_[row]});
    }
  }

  [[nodiscard]] std::vector<double> weights_of_dead_points(std::size_t column) const {
    const std::vector<double>& log_likelihoods = of_weights_.at(column);
    const std::vector<double>& births = of_weights_.at(column + 1);
    for (std::size_t row = 0; row < births.size(); ++row) {
      if (births[row] <= log_likelihoods[row] && log_likelihoods[row] < kInfinity) continue;
      refuse({file_.file, row_lines_[row]},
             fmt::format(
                 "columns {} and {} should be ln L and the lower contour of its birth, but are not: name the "
                 "parameters with 'paramnames: FILE', or read the run's ROOT.txt, which has the weights.",
                 column + 1, column + 2));
    }
    std::vector<double> weights = nested_weights(log_likelihoods, births);
    std::filesystem::path live = without_gz(rows_->head.path);
    live.replace_filename(
        boost::replace_last_copy(live.filename().string(), "dead-birth", "phys_live-birth"));
    if (std::error_code unknown; std::filesystem::file_size(live, unknown) > 1 && !unknown) {
      notes_.warn(
          file_,
          fmt::format("the points in {} are not read. If the run is unfinished, they hold the peak of the "
                      "posterior: read its ROOT.txt instead.",
                      live.filename().string()));
    }
    return weights;
  }

  void append_weights(Samples& samples, std::size_t first) {
    const ChainWeights& rule = choice_.weights;
    const std::size_t rows = row_lines_.size();
    std::vector<double> weights =
        rule.log_likelihood ? weights_of_dead_points(*rule.log_likelihood) : std::vector<double>(rows, 1);
    for (const std::size_t column : rule.factors) {
      check_weights(of_weights_.at(column), first);
      std::ranges::transform(weights, of_weights_.at(column), weights.begin(), std::multiplies());
    }
    if (!rule.logarithms.empty()) samples.log_weights.resize(samples.weights.size());
    for (std::size_t row = first; row < rows && !rule.logarithms.empty(); ++row) {
      double sum = 0;
      for (const auto& [column, times] : rule.logarithms) sum += times * of_weights_.at(column)[row];
      if (!(sum < kInfinity))
        refuse({file_.file, row_lines_[row]},
               fmt::format("the logarithm of the weight is {}: remove the row.", sum));
      samples.log_weights.push_back(sum);
    }
    of_weights_.clear();
    samples.weights.insert(samples.weights.end(), weights.begin() + static_cast<std::ptrdiff_t>(first),
                           weights.end());
  }

  Notes& notes_;
  Place file_;
  std::unique_ptr<ChainRows> rows_;
  ChainRun run_;
  ChainChoice choice_;
  std::vector<std::optional<ColumnUnit>> units_;           ///< for each chosen column
  std::vector<std::vector<double>> values_;                ///< likewise
  std::map<std::size_t, std::vector<double>> of_weights_;  ///< by the number of the column
  std::vector<std::size_t> row_lines_;
};

double read_burn_in(const Node* node) {
  if (node == nullptr) return 0;
  const double value = node->number("burn_in");
  if (value < 0 || value > static_cast<double>(kMostPoints) || (value >= 1 && value != std::floor(value))) {
    refuse(node->place,
           fmt::format("burn_in is {}: make it a fraction under 1, such as 0.3, or a whole number of rows.",
                       node->text));
  }
  return value;
}

std::vector<std::filesystem::path> all_chain_files(const Node& chain, const std::filesystem::path& folder) {
  std::vector<const Node*> names;
  if (chain.kind != Node::Kind::list) names.push_back(&chain);
  for (const Node::Pointer& item : chain.items) names.push_back(item.get());
  std::vector<std::filesystem::path> files;
  for (const Node* name : names) {
    for (const std::filesystem::path& file : chain_files(folder / name->word("chain"), name->place)) {
      if (std::ranges::count(files, file.lexically_normal()) > 0)
        refuse(name->place,
               fmt::format("{} is named twice, which would double its weight: name it once.", file.string()));
      files.push_back(file.lexically_normal());
    }
  }
  return files;
}

}  // namespace

Axis read_chain(const Node& entry, const std::filesystem::path& folder, const TheoryDefinition& theory,
                Notes& notes) {
  entry.expect_map("the chain", kChainKeys);
  const Node* chain = entry.find("chain");
  if (chain == nullptr) refuse(entry.place, "the chain names no file: write {chain: FILE}.");
  const double burn_in = read_burn_in(entry.find("burn_in"));
  Samples samples;
  Axis& axis = samples.axis;
  std::size_t width = 0;
  for (const std::filesystem::path& path : all_chain_files(*chain, folder)) {
    ChainFile file(path, entry, folder, theory, notes);
    if (width == 0) width = file.width();
    if (file.width() > 0 && file.width() != width) {
      notes.warn({path.string()},
                 fmt::format("the file has {}, but the chain's first has {}: check that they are of one run.",
                             counted(file.width(), "column"), width));
    }
    std::move(file).append_to(samples, burn_in);
  }
  if (axis.size == 0)
    refuse(entry.place, burn_in > 0 ? "no row of the chain is left after the burn-in: lower burn_in."
                                    : "the chain has no rows: check its path.");
  if (!samples.log_weights.empty()) {
    samples.log_weights.resize(axis.size);
    apply_log_weights(samples.log_weights, samples.weights);
  }
  const Parameter* weight = &parameter("weight");
  const auto follows_weight = [&](const Axis::Column& column) {
    return theory.schema().precedes(weight, column.input);
  };
  axis.columns.insert(
      samples.has_weights ? std::ranges::find_if(axis.columns, follows_weight) : axis.columns.end(),
      {weight, std::move(samples.weights)});
  return std::move(axis);
}

}  // namespace screenmap
