#include "formats/profiles/profile_cache.hpp"

#include <fmt/format.h>

#include <array>

#include "formats/text/table_reader.hpp"
#include "physics/body/source_definition.hpp"
#include "physics/seed/seed.hpp"
#include "screenmap/physics/errors.hpp"

namespace screenmap {
namespace {

/// A copy of `node` that stands wholly at `place`.
Node::Pointer moved_to(const Node& node, const Place& place) {
  Node copy{node.kind, place, node.text};
  for (const Node::Pointer& item : node.items) copy.items.push_back(moved_to(*item, place));
  for (const auto& [key, value] : node.entries)
    copy.entries.push_back({moved_to(*key, place), moved_to(*value, place)});
  return std::make_shared<const Node>(std::move(copy));
}

/// A map that was written in a cell or on the command line.
SourceMap parse_source_map(const std::string& text, const Place& place) {
  Node::Pointer map;
  try {
    map = parse_document(text, "source");
  } catch (const InputError& error) {
    refuse(place, fmt::format("{} In a shell or a table, put quotes around the whole map.", error.what()));
  }
  return SourceMap::of(*moved_to(*map, place));
}

std::shared_ptr<const DensityTable> as_seed(const DensityTable& table, const Place& place) {
  if (const auto why = objection_to_seed_table(table)) refuse(place, *why);
  return std::make_shared<const DensityTable>(DensityTable{table.name, table.x, table.s});
}

}  // namespace

const Stacks& ProfileCache::read(const SourceMap& map) {
  const std::string name = map.spelling();
  if (const auto found = by_map_.find(name); found != by_map_.end()) return found->second;
  const std::filesystem::path path = folder_ / map.file;
  SourceMap any_stack = map;
  for (SourceMap::Entry& entry : any_stack.where) entry.value.clear();
  auto file = files_.find(any_stack.spelling());
  if (file == files_.end()) {
    file = files_
               .try_emplace(any_stack.spelling(), read_text(path, kMostTableBytes, map.place), path.string(),
                            map, notes_)
               .first;
  }
  Stacks& stacks = by_map_[name] = file->second.read(map);
  if (reads_seeds_) {
    for (SourceChoice& source : stacks.sources) source.table = as_seed(*source.table, map.place);
  }
  for (const Label& column : stacks.constants) {
    Constant& constant = constants_.try_emplace(column.name, Constant{map.place, {}}).first->second;
    constant.values.insert(constant.values.end(), column.values.begin(), column.values.end());
  }
  if (map.where.empty()) files_.erase(file);
  if (map.is_comoving == true) {
    for (const SourceChoice& source : stacks.sources) comoving_.insert(source.table.get());
  }
  return stacks;
}

Stacks ProfileCache::resolve(const std::string& written, const Place& place) {
  if (reads_seeds_ && lower_case(written) == kGaussianSeed) return {{SourceChoice{}}};
  if (const auto built_in = SourceChoice::built_in(lower_case(written))) return {{*built_in}};
  const std::filesystem::path path = folder_ / written;
  if (std::error_code ignored; std::filesystem::exists(path, ignored)) return read({written, place});
  if (written.starts_with('{')) return read(parse_source_map(written, place));
  std::vector<std::string_view> names;
  for (const SourceKind kind : built_in_sources()) names.push_back(definition_of(kind)->name);
  refuse(place, fmt::format("the source {} is neither built in nor a file.{}", quoted_briefly(written),
                            suggestion(written, names,
                                       fmt::format(" Write {}, or the path of a table; '{}' does not exist.",
                                                   source_names(), path.string()))));
}

const Stacks& ProfileCache::find_all(const Node& value) {
  if (value.kind == Node::Kind::map) return read(SourceMap::of(value));
  const std::string& written = value.word(kSourceInput);
  if (const auto found = by_text_.find(written); found != by_text_.end()) return found->second;
  return by_text_[written] = resolve(written, value.place);
}

const SourceChoice& ProfileCache::find(const Node& value) {
  const std::vector<SourceChoice>& sources = find_all(value).sources;
  if (sources.size() > 1) {
    refuse(value.place,
           fmt::format("'each' finds {} stacks, but there is room for one here: pick it with 'where', or put "
                       "this source under 'parameters' in a campaign.",
                       sources.size()));
  }
  return sources.front();
}

}  // namespace screenmap
