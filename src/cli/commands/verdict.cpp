#include <fmt/format.h>
#include <fmt/ranges.h>

#include "analysis/summary.hpp"
#include "analysis/verdicts.hpp"
#include "cli/commands/commands.hpp"
#include "cli/output/console.hpp"
#include "cli/output/layout.hpp"
#include "cli/output/trait_cells.hpp"
#include "cli/output/verdict_report.hpp"

namespace screenmap::cli {
namespace {

constexpr std::uint64_t kTheoriesPerPrint = 1 << 10;

/// Says which theories pass: each of a few, or else the box that holds them.
class Survivors {
 public:
  explicit Survivors(const Theories& theories) : theories_(theories), extents_(theories.traits().size()) {}

  void add(std::uint64_t theory) {
    if (first_.size() <= kMostListed) first_.push_back(theory);
    for (std::size_t i = 0; i < extents_.size(); ++i) {
      const auto& [axis, column] = theories_.traits()[i];
      extents_[i].add(column.number(theories_.step(axis, theory)));
    }
  }

  [[nodiscard]] std::string text() const {
    if (first_.empty() || extents_.empty()) return "";
    std::string lines;
    if (first_.size() <= kMostListed) {
      for (const std::uint64_t theory : first_)
        lines += wrapped("  ", TraitCells(theories_).title(theory), 4);
      return "\nViable\n" + lines;
    }
    for (std::size_t i = 0; i < extents_.size(); ++i) {
      const AxisColumn& column = theories_.traits()[i].column;
      if (extents_[i].count == 0 || column.plays(Role::weight)) continue;
      lines += wrapped(fmt::format("  {:<17} ", column.name()),
                       fmt::format("{:g} to {:g}", extents_[i].least, extents_[i].greatest));
    }
    return lines.empty() ? "\n--csv lists the viable theories.\n"
                         : "\nThe viable theories, which --csv lists, lie within\n" + lines;
  }

 private:
  static constexpr std::size_t kMostListed = 8;

  const Theories& theories_;
  std::vector<std::uint64_t> first_;
  std::vector<Summary::Extent> extents_;
};

void print_verdicts(const ResultsFile& file, const Theories& theories) {
  const TraitCells cells(theories);
  Csv csv;
  cells.header(csv);
  for (const char* name : {"verdict", "ruled_out_by", "undecided_by", "caveats"}) csv.text(name);
  csv.end_row();
  read_verdicts(file, theories, [&](std::uint64_t theory, const TheoryVerdict& verdict) {
    std::vector<std::string_view> doubts;
    for (std::size_t doubt = 0; verdict.outcome() == Outcome::undecided && doubt < doubt_names().size();
         ++doubt) {
      if ((verdict.doubts() & bit_of(static_cast<Doubt>(doubt))) != 0) doubts.push_back(doubt_names()[doubt]);
    }
    cells.row(csv, theory);
    csv.text(kOutcomeNames.at(static_cast<std::size_t>(verdict.outcome())));
    csv.text(theories.objects().reasons(verdict));
    csv.text(fmt::format("{}", fmt::join(doubts, " ")));
    csv.text(code_output("caveats").spell(static_cast<std::int8_t>(verdict.caveats())));
    csv.end_row();
    if (theory % kTheoriesPerPrint == 0) print(csv.take());
  });
  print(csv.take());
}

}  // namespace

int verdict(const VerdictOptions& options) {
  const ResultsFile file(options.results);
  require_whole(file);
  tell_of_old_tests(file.campaign());
  Scope scope = options.scope;
  scope.criterion.without = caveats_named(options.without, kUndecidingCaveats);
  const Theories theories(file.campaign(), scope, {file.path().string()});
  for (const std::string& warning : theories.slice().warnings()) tell("warning: " + warning);
  if (options.csv) {
    print_verdicts(file, theories);
    return 0;
  }
  VerdictStatistics statistics(theories, {file.path().string()});
  Survivors survivors(theories);
  read_verdicts(file, theories, [&](std::uint64_t theory, const TheoryVerdict& verdict) {
    statistics.add(theory, verdict);
    if (!options.json && verdict.outcome() == Outcome::viable) survivors.add(theory);
  });
  print(options.json ? statistics_as_json(theories, statistics, file)
                     : describe_headline(theories, statistics) + "\n" +
                           describe_statistics(theories, statistics, file) + survivors.text());
  return 0;
}

}  // namespace screenmap::cli
