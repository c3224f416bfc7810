#include "physics/body/source_definition.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace screenmap {

namespace sources {

// The list of sources. The place of each is its SourceKind, which results files store, so a new one goes
// last. The gap is that of tables.
extern const SourceDefinition top_hat, nfw, hsw, burkert, einasto, gnfw;
constexpr auto kList =
    std::to_array<const SourceDefinition*>({&top_hat, &nfw, &hsw, nullptr, &burkert, &einasto, &gnfw});

}  // namespace sources

const SourceDefinition* definition_of(SourceKind kind) {
  return sources::kList.at(static_cast<std::size_t>(kind));
}

std::span<const SourceKind> built_in_sources() {
  static const std::vector<SourceKind> kinds = [] {
    std::vector<SourceKind> found;
    for (std::size_t place = 0; place < sources::kList.size(); ++place) {
      if (sources::kList.at(place) != nullptr) found.push_back(static_cast<SourceKind>(place));
    }
    return found;
  }();
  return kinds;
}

std::string source_names(bool (*is_wanted)(SourceKind)) {
  std::vector<std::string_view> names;
  for (const SourceKind kind : built_in_sources()) {
    if (is_wanted == nullptr || is_wanted(kind)) names.push_back(definition_of(kind)->name);
  }
  if (names.size() < 2) return fmt::format("{}", fmt::join(names, ""));
  return fmt::format("{} or {}", fmt::join(names.begin(), names.end() - 1, ", "), names.back());
}

std::string source_meaning() {
  return fmt::format("density shape: {}, the path of a table, or {{file: PATH, ...}}", source_names());
}

bool has_form(SourceKind kind, SourceForm form) {
  const SourceDefinition* definition = definition_of(kind);
  return definition != nullptr && definition->form == form;
}

std::string_view SourceChoice::name() const {
  const SourceDefinition* definition = definition_of(kind);
  return table ? std::string_view(table->name) : definition != nullptr ? definition->name : "";
}

std::optional<SourceChoice> SourceChoice::built_in(std::string_view name) {
  for (const SourceKind kind : built_in_sources()) {
    if (definition_of(kind)->name == name) return SourceChoice{kind, nullptr};
  }
  return std::nullopt;
}

}  // namespace screenmap
