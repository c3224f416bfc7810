#include "formats/text/assignments.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "formats/text/units.hpp"
#include "screenmap/physics/errors.hpp"

namespace screenmap {
namespace {

/// A shell parts `R=2 kpc` into two words.
std::vector<std::string> with_units_joined(const std::vector<std::string>& words) {
  std::vector<std::string> joined;
  for (const std::string& word : words) {
    if (!joined.empty() && word.find('=') == std::string::npos && parse_unit(word) &&
        is_letter(word.front())) {
      joined.back() += " " + word;
    } else {
      joined.push_back(word);
    }
  }
  return joined;
}

/// `theory={V: ...}` is a map, as it would be in a campaign.
Node::Pointer theory_of(const Node::Pointer& word) {
  if (!word->text.starts_with('{')) return word;
  try {
    return parse_document(word->text, "theory");
  } catch (const InputError& error) {
    refuse({}, fmt::format("{} In a shell, put quotes around the whole map.", error.what()));
  }
}

}  // namespace

Node document_of(const std::vector<std::string>& words) {
  using namespace std::string_view_literals;
  const auto scalar = [](std::string_view text) {
    return std::make_shared<const Node>(Node{Node::Kind::scalar, {}, std::string(trim(text))});
  };
  const auto map = [](std::vector<Node::Entry> entries) {
    return std::make_shared<const Node>(Node{.kind = Node::Kind::map, .entries = std::move(entries)});
  };
  Node root{Node::Kind::map};
  std::vector<Node::Entry> parameters;
  std::vector<Node::Entry> solver;
  for (const std::string& joined : with_units_joined(words)) {
    const std::string_view word = joined;
    const std::size_t equals = word.find('=');
    if (equals == std::string_view::npos)
      refuse({}, fmt::format("{} sets nothing: write NAME=VALUE with no spaces, such as delta_c=200.",
                             quoted_briefly(word)));
    const Node::Entry entry{scalar(word.substr(0, equals)), scalar(word.substr(equals + 1))};
    const std::string& name = entry.key->text;
    const bool is_section = name == "theory" || name == "evolve" || name == "speed_profiles" ||
                            name == "outputs" || name == "profile_outputs";
    if (name == "tolerance" || name == "shell_tolerance") {
      if (std::ranges::any_of(solver, [&](const Node::Entry& each) { return each.key->text == name; }))
        refuse({}, fmt::format("{} is set twice: remove one of the two.", name));
      solver.push_back(entry);
      continue;
    }
    if (!is_section && name != "hi_class") {
      parameters.push_back(entry);
      continue;
    }
    const std::string_view section = is_section ? std::string_view(name) : "theory"sv;
    if (root.find(section) != nullptr)
      refuse({}, fmt::format("{} is set twice: remove one of the two.", name));
    root.entries.push_back({scalar(section), name == "theory" ? theory_of(entry.value)
                                             : is_section     ? entry.value
                                                              : map({entry})});
  }
  if (!solver.empty()) root.entries.push_back({scalar("solver"), map(std::move(solver))});
  root.entries.push_back({scalar("parameters"), map(std::move(parameters))});
  return root;
}

}  // namespace screenmap
