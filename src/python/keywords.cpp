#include "python/keywords.hpp"

#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <list>
#include <optional>

#include "campaign/reader/reusable_assignments.hpp"

namespace screenmap {
namespace {

namespace nb = nanobind;

/// Enough for a likelihood that solves several objects in turn.
constexpr std::size_t kMostPatterns = 32;

std::optional<double> number_in(nb::handle value) {
  double number = 0;
  if ((PyFloat_Check(value.ptr()) || PyLong_CheckExact(value.ptr())) && nb::try_cast(value, number))
    return number;
  return std::nullopt;
}

/// One keyword of a call. Either its number is open, or it must have the same value again.
struct Keyword {
  std::string name;
  const Parameter* open = nullptr;
  std::optional<double> number;
  std::string word;

  /// None for a value that is neither a number nor a string.
  static std::optional<Keyword> of(nb::handle name, nb::handle value, const Schema& schema) {
    Keyword keyword{nb::cast<std::string>(name), nullptr, number_in(value), {}};
    if (keyword.number) {
      const Parameter* input = schema.find(keyword.name);
      if (input != nullptr && Assignments::can_change(*input)) keyword.open = input;
    } else if (!nb::try_cast(value, keyword.word)) {
      return std::nullopt;
    }
    return keyword;
  }

  [[nodiscard]] bool matches(nb::handle other_name, nb::handle value) const {
    if (nb::cast<std::string_view>(other_name) != name) return false;
    if (const std::optional<double> other = number_in(value)) return open != nullptr || other == number;
    std::string_view other;
    return !number && nb::try_cast(value, other) && other == word;
  }
};

/// A call that was read in full.
struct Pattern {
  std::vector<Keyword> keywords;
  Assignments assignments;

  [[nodiscard]] bool matches(const nb::dict& others) const {
    if (others.size() != keywords.size()) return false;
    auto keyword = keywords.begin();
    for (const auto [name, value] : others) {
      if (!(keyword++)->matches(name, value)) return false;
    }
    return true;
  }

  [[nodiscard]] Reading with_numbers_of(const nb::dict& others) const {
    std::vector<Assignments::Number> numbers;
    numbers.reserve(keywords.size());
    auto keyword = keywords.begin();
    for (const auto [name, value] : others) {
      if (const Parameter* input = (keyword++)->open) numbers.emplace_back(input, nb::cast<double>(value));
    }
    return assignments.with(numbers);
  }
};

std::optional<Pattern> pattern_of(const nb::dict& keywords, const Assignments& assignments) {
  if (!assignments.is_reusable()) return std::nullopt;
  Pattern pattern{{}, assignments};
  for (const auto [name, value] : keywords) {
    std::optional<Keyword> keyword = Keyword::of(name, value, assignments.reading().campaign.schema());
    if (!keyword) return std::nullopt;
    pattern.keywords.push_back(std::move(*keyword));
  }
  return pattern;
}

}  // namespace

std::vector<std::string> words_of(const nb::dict& keywords, const nb::callable& spell) {
  std::vector<std::string> words;
  words.reserve(keywords.size());
  for (const auto [name, value] : keywords) {
    std::string& word = words.emplace_back(nb::cast<std::string_view>(name)) += '=';
    if (const std::optional<double> number = number_in(value)) {
      std::array<char, 32> digits{};
      word.append(digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), *number).ptr);
    } else {
      word += nb::cast<std::string>(spell(value));
    }
  }
  return words;
}

Reading read_keywords(const nb::dict& keywords, const nb::callable& spell) {
  // As a word, formulas can match a pattern, whose theory has kept its tables.
  if (keywords.contains("theory") && nb::isinstance<nb::dict>(keywords["theory"])) {
    nb::dict spelt;
    spelt.update(keywords);
    spelt["theory"] = spell(keywords["theory"]);
    return read_keywords(spelt, spell);
  }
  static std::list<Pattern> recent;  // the latest first
  const auto found = std::ranges::find_if(recent, [&](const Pattern& one) { return one.matches(keywords); });
  if (found != recent.end()) {
    recent.splice(recent.begin(), recent, found);
    return recent.front().with_numbers_of(keywords);
  }
  const Assignments read(words_of(keywords, spell));
  if (std::optional<Pattern> pattern = pattern_of(keywords, read)) recent.push_front(std::move(*pattern));
  if (recent.size() > kMostPatterns) recent.pop_back();
  return read.reading();
}

}  // namespace screenmap
