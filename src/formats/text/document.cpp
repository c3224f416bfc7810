#include "formats/text/document.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <sstream>
#include <utility>

#include "physics/formula/evaluation.hpp"

namespace screenmap {
namespace {

/// A number such as 1/6 or 1/sqrt(6). A sum is none, since 1-5 may mean a range. Nor is text beyond ASCII,
/// since 1·5 may mean 1.5.
std::optional<double> number_of_formula(std::string_view text) {
  if (std::ranges::any_of(text, [](unsigned char byte) { return byte >= 0x80; })) return std::nullopt;
  try {
    const Formula formula = parse_formula(text);
    const Operation outermost = formula.terms.back().operation;
    if (outermost == Operation::add || outermost == Operation::subtract ||
        std::ranges::count(formula.terms, Operation::name, &Term::operation) > 0)
      return std::nullopt;
    const auto value = static_cast<double>(value_of(formula, {}).high);
    return std::isfinite(value) ? std::optional(value) : std::nullopt;
  } catch (const FormulaError&) {
    return std::nullopt;
  }
}

/// Builds Nodes from yaml-cpp's events. Its own tree would keep the first of two equal keys in silence, and
/// has no merge keys and no bound on aliases.
class Builder : public YAML::EventHandler {
 public:
  explicit Builder(std::string file) : file_(std::move(file)) {}

  [[nodiscard]] Node::Pointer take_root() { return std::exchange(root_, nullptr); }
  [[nodiscard]] Place place(const YAML::Mark& mark) const {
    return {file_, static_cast<std::size_t>(mark.line + 1), static_cast<std::size_t>(mark.column + 1)};
  }

  void OnDocumentStart(const YAML::Mark& /*mark*/) override {}
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    close({{Node::Kind::null, place(mark)}, anchor});
  }
  void OnScalar(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                const std::string& value) override {
    close({{Node::Kind::scalar, place(mark), value}, anchor});
  }
  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end()) refuse(place(mark), "this alias stands inside its own anchor: move it out.");
    add(found->second, place(mark));
  }
  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    open({{Node::Kind::list, place(mark)}, anchor});
  }
  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    open({{Node::Kind::map, place(mark)}, anchor});
  }
  void OnSequenceEnd() override { close(pop()); }
  void OnMapEnd() override {
    Open map = pop();
    pair_up(map.node);
    close(std::move(map));
  }

 private:
  struct Open {
    Node node;
    YAML::anchor_t anchor;
    std::size_t weight = 1;
  };
  struct Built {
    Node::Pointer node;
    std::size_t weight;  ///< the nodes in it, with aliases expanded
  };

  void open(Open node) {
    if (stack_.size() == kMostDocumentDepth) {
      refuse(node.node.place,
             fmt::format(
                 "lists and maps are nested over {} deep, which is the limit: look for an unclosed bracket.",
                 kMostDocumentDepth));
    }
    stack_.push_back(std::move(node));
  }

  Open pop() {
    Open top = std::move(stack_.back());
    stack_.pop_back();
    return top;
  }

  void close(Open done) {
    const Built built{std::make_shared<const Node>(std::move(done.node)), done.weight};
    if (done.anchor != YAML::NullAnchor) anchors_[done.anchor] = built;
    add(built, built.node->place);
  }

  void add(const Built& built, const Place& where) {
    if (stack_.empty()) {
      root_ = built.node;
      return;
    }
    stack_.back().node.items.push_back(built.node);
    stack_.back().weight += built.weight;
    if (stack_.back().weight > kMostDocumentNodes) {
      refuse(where, fmt::format("with its aliases expanded the file holds over {} values, which is the "
                                "limit: put long lists in a table.",
                                kMostDocumentNodes));
    }
  }

  /// Turns the alternating keys and values of a map into entries. Merged entries stand where `<<` does, and
  /// give way to the map's own.
  static void pair_up(Node& map) {
    const std::vector<Node::Pointer> items = std::exchange(map.items, {});
    std::map<std::string_view, std::size_t> lines;
    for (std::size_t i = 0; i + 1 < items.size(); i += 2) {
      const Node& key = *items[i];
      if (key.kind != Node::Kind::scalar)
        refuse(key.place, "a key must be a plain name: look for a stray comma, colon or bracket.");
      if (const auto [first, is_new] = lines.try_emplace(key.text, key.place.line); !is_new) {
        refuse(key.place, fmt::format("duplicate key {}, first set on line {}: remove one of the two.",
                                      quoted_briefly(key.text), first->second));
      }
    }
    for (std::size_t i = 0; i + 1 < items.size(); i += 2) {
      if (items[i]->text != "<<") {
        map.entries.push_back({items[i], items[i + 1]});
        continue;
      }
      for (const Node::Pointer& merged :
           items[i + 1]->kind == Node::Kind::list ? items[i + 1]->items : std::vector{items[i + 1]}) {
        if (merged->kind != Node::Kind::map)
          refuse(items[i]->place, "'<<' merges maps: give it the alias of one, or a list of them.");
        for (const Node::Entry& entry : merged->entries) {
          if (lines.try_emplace(entry.key->text, 0).second) map.entries.push_back(entry);
        }
      }
    }
  }

  std::string file_;
  std::vector<Open> stack_;
  std::map<YAML::anchor_t, Built> anchors_;
  Node::Pointer root_;
};

/// PyYAML's `dump` writes an object that it does not know as the recipe for making it again.
void refuse_python_object(std::string_view line, Place place) {
  const std::size_t tag = line.substr(0, line.find('#')).find("!!python/object");
  if (tag == std::string_view::npos) return;
  place.column = tag + 1;
  if (line.find("numpy", tag) == std::string_view::npos)
    refuse(place,
           "this is a Python object, dumped as it is in memory: convert it to a dict, a list or a float() "
           "first.");
  refuse(place, line.find("scalar", tag) != std::string_view::npos
                    ? "this is a NumPy scalar, dumped as a Python object: convert it with float() first."
                    : "this is a NumPy array, dumped as a Python object: convert it with .tolist() first, "
                      "and a scalar with float().");
}

/// Faults that yaml-cpp would blame on something else. It even takes some tab indents for part of a name.
void refuse_faulty_lines(std::string_view text, const std::string& file) {
  std::size_t line = 1;
  for (std::size_t start = 0; start < text.size(); ++line) {
    const std::size_t end = std::min(text.find('\n', start), text.size());
    const std::string_view content = text.substr(start, end - start);
    const std::size_t first = content.find_first_not_of(" \t");
    if (first != std::string_view::npos && content[first] != '#' && content.find('\t') < first) {
      refuse({file, line, content.find('\t') + 1},
             "the line is indented with a tab, which YAML forbids: indent with spaces.");
    }
    refuse_python_object(content, {file, line});
    start = end + 1;
  }
}

std::string describe(const Node& node) {
  if (node.kind == Node::Kind::scalar) return quoted_briefly(node.text);
  if (node.kind == Node::Kind::null) return "empty";
  return node.kind == Node::Kind::list ? "a list" : "a map";
}

}  // namespace

const Node* Node::find(std::string_view key) const {
  const auto found =
      std::ranges::find_if(entries, [&](const Entry& entry) { return entry.key->text == key; });
  return found == entries.end() ? nullptr : found->value.get();
}

double Node::number(std::string_view what) const {
  std::optional<double> value = kind == Kind::scalar ? parse_number(text) : std::nullopt;
  if (!value && kind == Kind::scalar) value = number_of_formula(text);
  if (!value) refuse(place, not_a_number(what, describe(*this)));
  if (std::isnan(*value)) refuse(place, fmt::format("{} is NaN: give it a number.", what));
  return *value;
}

std::uint64_t Node::whole_number(std::string_view what, double least, double most) const {
  const double value = number(what);
  if (value != std::floor(value) || value < least || value > most) {
    refuse(place, fmt::format("{} is {}: make it a whole number from {} to the limit of {:g}.", what, text,
                              least, most));
  }
  return static_cast<std::uint64_t>(value);
}

const std::string& Node::word(std::string_view what) const {
  if (kind != Kind::scalar || text.empty())
    refuse(place, fmt::format("{} is {}: give it a name or a path.", what, describe(*this)));
  return text;
}

void Node::expect_map(std::string_view what, std::span<const std::string_view> keys) const {
  const std::string all = fmt::format(" Its keys are {}.", fmt::join(keys, ", "));
  if (kind != Kind::map)
    refuse(place, fmt::format("{} is {}, but must be a map of 'key: value'.{}", what, describe(*this), all));
  for (const Entry& entry : entries) {
    const std::string& key = entry.key->text;
    if (std::ranges::find(keys, key) != keys.end()) continue;
    refuse(entry.key->place, fmt::format("unknown key {} in {}.{}", quoted_briefly(key), what,
                                         key.find(':') != std::string::npos ? " Put a space after the colon."
                                                                            : suggestion(key, keys, all)));
  }
}

Node::Pointer parse_document(const std::string& text, const std::string& file) {
  refuse_faulty_lines(text, file);
  std::istringstream stream(text);
  Builder builder(file);
  Node::Pointer root = std::make_shared<const Node>(Node{Node::Kind::null, {file}});
  try {
    YAML::Parser parser(stream);
    // yaml-cpp answers a stray comma with empty documents for ever.
    for (int empty = 0; parser.HandleNextDocument(builder);) {
      const Node::Pointer next = builder.take_root();
      if (next->kind == Node::Kind::null) {
        if (++empty > 8) refuse(next->place, "this is not valid YAML: look for a stray comma or bracket.");
      } else if (root->kind != Node::Kind::null) {
        refuse(next->place,
               "a second YAML document starts here, but a file holds one: remove the '---' above, or split "
               "the file.");
      } else {
        root = next;
      }
    }
  } catch (const YAML::Exception& error) {
    refuse(builder.place(error.mark),
           fmt::format("this is not valid YAML ({}): check the indents, brackets and quotes up to here.",
                       error.msg));
  }
  return root;
}

}  // namespace screenmap
