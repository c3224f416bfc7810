#include "campaign/reader/theory_entry.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "formats/boltzmann/hi_class.hpp"

namespace screenmap {
namespace {

SharedTheory theory_named(const Node& node) {
  const std::string& name = node.word("theory");
  if (SharedTheory theory = find_theory(name)) return theory;
  std::vector<std::string_view> names;
  for (const SharedTheory& theory : built_in_theories()) names.push_back(theory->name());
  refuse(node.place,
         fmt::format("unknown theory {}.{}", quoted_briefly(name),
                     suggestion(name, names,
                                fmt::format(" Write {}, or {{hi_class: FILE}}.", fmt::join(names, ", ")))));
}

}  // namespace

TheoryEntry read_theory(const Node& node, const std::filesystem::path& folder, Notes& notes) {
  if (node.kind != Node::Kind::map) return {theory_named(node)};
  node.expect_map("theory", std::to_array<std::string_view>({"hi_class"}));
  const Node* name = node.find("hi_class");
  if (name == nullptr) refuse(node.place, "theory names no file: write {hi_class: FILE}.");
  const std::filesystem::path path = folder / name->word("hi_class");
  std::ifstream stream = open_input(path, name->place);
  HiClassFile file = parse_hi_class(stream, path.string(), notes);
  return {tabulated_theory(std::move(file.background)), file.h, file.lost_vainshtein_noise};
}

}  // namespace screenmap
