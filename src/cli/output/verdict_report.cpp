#include "cli/output/verdict_report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <functional>
#include <nlohmann/json.hpp>

#include "analysis/verdicts.hpp"
#include "cli/output/console.hpp"
#include "cli/output/layout.hpp"
#include "formats/text/counts.hpp"
#include "screenmap/physics/errors.hpp"

namespace screenmap::cli {
namespace {

using NamedSubsets = std::vector<std::pair<std::string, const Subset*>>;

/// Of what rules out a single theory, the headline names this many and counts the rest, unless one is left.
constexpr std::size_t kMostNamesInHeadline = 3;

/// With enough digits that some is never 0%, and most is never 100%.
std::string percentage(double fraction, double error) {
  const double margin = std::min(fraction, 1 - fraction);
  const double finest = std::isnan(error) ? (margin > 0 ? margin : 1) : error;
  const int digits = std::clamp(static_cast<int>(std::ceil(-std::log10(100 * finest))), 1, 9);
  if (std::isnan(error)) return fmt::format("{:.{}f}%", 100 * fraction, digits);
  return fmt::format("{:.{}f}% +- {:.{}f}%", 100 * fraction, digits, 100 * error, digits);
}

std::string percentage(const VerdictStatistics& statistics, const Subset& subset) {
  return percentage(statistics.fraction(subset), statistics.error(subset));
}

std::string count_of_theories(std::uint64_t count) { return counted(count, "theory", "theories"); }

void sort_by_weight(NamedSubsets& subsets) {
  std::ranges::stable_sort(subsets, std::greater{}, [](const auto& named) { return named.second->weight(); });
}

/// What rules any theory out: each pair of an object and a cause.
NamedSubsets reasons_of(const Theories& theories, const VerdictStatistics& statistics) {
  NamedSubsets reasons;
  for (std::size_t object = 0; object < theories.objects().size(); ++object) {
    for (std::size_t cause = 0; cause < kCauseNames.size(); ++cause) {
      const Subset& subset = statistics.by_object_and_cause[object].at(cause);
      if (subset.count > 0)
        reasons.emplace_back(theories.objects().reason(object, static_cast<Cause>(cause)), &subset);
    }
  }
  sort_by_weight(reasons);
  return reasons;
}

/// Every object by its name, and the causes that are no object's. If the objects have no names, the causes
/// stand for them.
NamedSubsets tests_of(const Theories& theories, const VerdictStatistics& statistics) {
  if (theories.objects().name(0).empty()) return reasons_of(theories, statistics);
  NamedSubsets tests;
  for (std::size_t object = 0; object < theories.objects().size(); ++object)
    tests.emplace_back(theories.objects().name(object), &statistics.by_object[object]);
  for (const Cause cause : {Cause::unstable_theory, Cause::no_background}) {
    const Subset& subset = statistics.by_object_and_cause[0].at(static_cast<std::size_t>(cause));
    if (subset.count > 0) tests.emplace_back(theories.objects().reason(0, cause), &subset);
  }
  sort_by_weight(tests);
  return tests;
}

std::string name_of_test(const Theories& theories, std::size_t object) {
  const std::string& name = theories.objects().name(object);
  return name.empty() ? "the test" : name;
}

/// Of a subset for each test, those that hold some theory.
NamedSubsets by_test(const Theories& theories, std::span<const Subset> subsets) {
  NamedSubsets tests;
  for (std::size_t object = 0; object < subsets.size(); ++object) {
    if (subsets[object].count > 0) tests.emplace_back(name_of_test(theories, object), &subsets[object]);
  }
  return tests;
}

std::vector<std::string> inapplicable_tests_of(const Theories& theories,
                                               const VerdictStatistics& statistics) {
  std::vector<std::string> names;
  for (std::size_t object = 0; object < theories.objects().size(); ++object) {
    if (statistics.is_inapplicable(object)) names.push_back(name_of_test(theories, object));
  }
  return names;
}

NamedSubsets with_names(std::span<const std::string_view> names, std::span<const Subset> subsets) {
  NamedSubsets named;
  for (std::size_t i = 0; i < names.size(); ++i) named.emplace_back(names[i], &subsets[i]);
  return named;
}

NamedSubsets without_empty(NamedSubsets subsets) {
  std::erase_if(subsets, [](const auto& named) { return named.second->count == 0; });
  return subsets;
}

/// Files of format 1 have only the caveats before `truncated`, so the others are unknown there.
NamedSubsets known_caveats(const VerdictStatistics& statistics, const ResultsFile& file) {
  NamedSubsets caveats = with_names(code_output("caveats").words, statistics.viable_by_caveat);
  if (file.format_version() == 1) caveats.resize(std::countr_zero(static_cast<unsigned>(kTruncated)));
  return caveats;
}

/// Such as " every object at every z".
std::string describe_span(const Theories& theories) {
  std::string trials;
  std::string values;
  for (const std::string& noun : theories.spanned()) {
    if (noun == "object" || noun == "test") {
      trials += fmt::format("{} every {}", trials.empty() ? "" : " and", noun);
    } else {
      values += fmt::format(" {} every {}", values.empty() ? "at" : "and", noun);
    }
  }
  return trials + values;
}

std::string describe_default_limit(const VerdictStatistics& statistics) {
  const std::uint64_t count = statistics.only_void_at_default_limit.count;
  if (count == 0) return "";
  return wrapped(fmt::format(
      "In {} a void fails only the default force limit, max_force_ratio = {}, and nothing else rules {} out. "
      "No "
      "measurement sets that limit: to ask only that a void is stable, give it 'max_force_ratio: .inf'.",
      count_of_theories(count), Values().limits.max_force_ratio, count == 1 ? "it" : "them"));
}

}  // namespace

std::string describe_headline(const Theories& theories, const VerdictStatistics& statistics) {
  const Subset& viable = statistics.with(Outcome::viable);
  const Subset& undecided = statistics.with(Outcome::undecided);
  std::string text;
  if (theories.size() > 1) {
    text = fmt::format("{} of {} ({}{}) pass{}{}", grouped(viable.count), count_of_theories(theories.size()),
                       percentage(statistics, viable), statistics.is_weighted() ? " by weight" : "",
                       viable.count == 1 ? "es" : "", describe_span(theories));
    if (undecided.count > 0) {
      text += fmt::format("; {} ({}) {} undecided", grouped(undecided.count),
                          percentage(statistics, undecided), undecided.count == 1 ? "is" : "are");
    }
  } else if (viable.count + undecided.count > 0) {
    text = viable.count > 0 ? "the theory passes" + describe_span(theories) : "the theory is undecided";
  } else {
    std::vector<std::string> names;
    for (const auto& [name, subset] : without_empty(tests_of(theories, statistics))) names.push_back(name);
    if (names.size() > kMostNamesInHeadline + 1) {
      const std::size_t others = names.size() - kMostNamesInHeadline;
      names.resize(kMostNamesInHeadline);
      names.push_back(fmt::format("and {} more", grouped(others)));
    }
    text = fmt::format("the theory is ruled out ({})", fmt::join(names, "; "));
  }
  if (!theories.slice().descriptions().empty())
    text += fmt::format(", at {}", fmt::join(theories.slice().descriptions(), " and "));
  text = wrapped("Verdict: ", text + ".", 2);
  if (const std::vector<std::string> names = inapplicable_tests_of(theories, statistics); !names.empty())
    text += wrapped(
        "Tests that do not apply, and so say nothing: ", fmt::format("{}.", fmt::join(names, "; ")), 2);
  return text + describe_default_limit(statistics);
}

std::string describe_headline(const ResultsFile& file) {
  if (file.layout().shard().count > 1) return "";
  try {
    const Theories theories(file.campaign(), {}, {});
    VerdictStatistics statistics(theories, {});
    read_verdicts(file, theories, std::bind_front(&VerdictStatistics::add, &statistics));
    return describe_headline(theories, statistics);
  } catch (const InputError& doubt) {
    return wrapped("For a verdict, use 'screenmap verdict': ", doubt.what(), 2);
  }
}

std::string describe_statistics(const Theories& theories, const VerdictStatistics& statistics,
                                const ResultsFile& file) {
  std::vector<std::vector<std::string>> rows;
  const auto add_row = [&](std::string name, const Subset& subset) {
    rows.push_back({std::move(name),
                    fmt::format("{:>{}}", grouped(subset.count), grouped(theories.size()).size()),
                    fmt::format("{:>6}", percentage(statistics, subset))});
  };
  add_row("viable", statistics.with(Outcome::viable));
  for (const auto& [name, subset] : without_empty(known_caveats(statistics, file)))
    add_row("  with the caveat " + name, *subset);
  add_row("undecided", statistics.with(Outcome::undecided));
  for (const auto& [name, subset] : without_empty(with_names(doubt_names(), statistics.undecided_by_doubt))) {
    if (name != doubt_names()[static_cast<std::size_t>(Doubt::cannot_judge)])
      add_row("  with a point " + name, *subset);
  }
  for (const auto& [name, subset] : by_test(theories, statistics.undecided_by_test))
    add_row("  " + name + " cannot judge", *subset);
  add_row("ruled out", statistics.with(Outcome::ruled_out));
  const NamedSubsets reasons = reasons_of(theories, statistics);
  const std::vector<std::string> inapplicable = inapplicable_tests_of(theories, statistics);
  for (const auto& [test, subset] : tests_of(theories, statistics)) {
    if (std::ranges::count(inapplicable, test) > 0) continue;
    const std::string prefix = test + ": ";
    NamedSubsets causes = reasons;
    std::erase_if(causes, [&](const auto& reason) { return !reason.first.starts_with(prefix); });
    const bool has_one_cause = causes.size() == 1 && causes.front().second->count == subset->count;
    add_row("  by " + (has_one_cause ? causes.front().first : test), *subset);
    if (has_one_cause) continue;
    for (const auto& [reason, part] : causes) add_row("    " + reason.substr(prefix.size()), *part);
  }
  for (const auto& [name, subset] : by_test(theories, statistics.not_applicable))
    add_row(name + " does not apply to", *subset);
  std::string text = tabulated(rows);
  if (reasons.size() > 1) text += "A theory counts under everything that rules it out.\n";
  const std::span of_caveats =
      std::span(statistics.undecided_by_doubt).subspan(static_cast<std::size_t>(Doubt::first_caveat));
  if (std::ranges::any_of(of_caveats, &Subset::count)) {
    text += wrapped(
        fmt::format("A point with the caveat {} decides nothing. --without names other caveats, or none.",
                    fmt::join(caveat_words(theories.criterion().without), " or ")));
  }
  if (statistics.is_sampled()) {
    text += wrapped(fmt::format("Errors are standard errors of sampling, from {}.",
                                counted(std::llround(statistics.effective_samples()),
                                        statistics.is_weighted() ? "effective sample" : "sample")));
  }
  return text;
}

std::string statistics_as_json(const Theories& theories, const VerdictStatistics& statistics,
                               const ResultsFile& file) {
  using nlohmann::ordered_json;
  const auto map_of = [](const NamedSubsets& subsets, const auto& measure) {
    ordered_json map = ordered_json::object();
    for (const auto& [name, subset] : subsets) map[name] = measure(*subset);
    return map;
  };
  const auto fraction = std::bind_front(&VerdictStatistics::fraction, &statistics);
  const auto error = std::bind_front(&VerdictStatistics::error, &statistics);
  const NamedSubsets tests = tests_of(theories, statistics);
  std::vector<std::string_view> traits;
  for (const Theories::Trait& trait : theories.traits()) traits.push_back(trait.column.name());
  const ordered_json object{
      {"theories", theories.size()},
      {"viable_fraction", fraction(statistics.with(Outcome::viable))},
      {"error", error(statistics.with(Outcome::viable))},
      {"undecided_fraction", fraction(statistics.with(Outcome::undecided))},
      {"ruled_out_by", map_of(tests, fraction)},
      {"ruled_out_by_error", map_of(tests, error)},
      {"ruled_out_by_cause", map_of(reasons_of(theories, statistics), fraction)},
      {"undecided_error", error(statistics.with(Outcome::undecided))},
      {"undecided_by",
       map_of(without_empty(with_names(doubt_names(), statistics.undecided_by_doubt)), fraction)},
      {"cannot_judge", map_of(by_test(theories, statistics.undecided_by_test), fraction)},
      {"not_applicable", map_of(by_test(theories, statistics.not_applicable), fraction)},
      {"inapplicable_tests", inapplicable_tests_of(theories, statistics)},
      {"counts", map_of(with_names(kOutcomeNames, statistics.by_outcome), std::mem_fn(&Subset::count))},
      {"viable_with_caveat", map_of(known_caveats(statistics, file), std::mem_fn(&Subset::count))},
      {"viable_with_caveat_fraction", map_of(known_caveats(statistics, file), fraction)},
      {"only_default_force_limit_fraction", fraction(statistics.only_void_at_default_limit)},
      {"effective_samples", statistics.effective_samples()},
      {"parameters", traits},
      {"over", theories.spanned()},
      {"at", theories.slice().descriptions()},
      {"without", caveat_words(theories.criterion().without)}};
  return object.dump(2, ' ', false, ordered_json::error_handler_t::replace) + "\n";
}

}  // namespace screenmap::cli
