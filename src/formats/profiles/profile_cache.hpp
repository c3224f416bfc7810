#pragma once

#include <filesystem>
#include <map>
#include <set>

#include "formats/profiles/density_table.hpp"

namespace screenmap {

/// Turns the values of `source` into sources, reading each density table once.
class ProfileCache {
 public:
  ProfileCache(std::filesystem::path folder, Notes& notes) : folder_(std::move(folder)), notes_(notes) {}

  /// `value` is a name, a path, a map, or the text of a map as a cell or a command line gives it.
  [[nodiscard]] const Stacks& find_all(const Node& value);
  /// The same, where there is room for only one.
  [[nodiscard]] const SourceChoice& find(const Node& value);

  /// From now on a table is the seed of shells, of which only the shape counts.
  void read_as_seeds() { reads_seeds_ = true; }
  [[nodiscard]] bool reads_seeds() const { return reads_seeds_; }

  [[nodiscard]] const std::filesystem::path& folder() const { return folder_; }
  /// The tables so far whose radii and densities are comoving.
  [[nodiscard]] const std::set<const DensityTable*>& comoving() const { return comoving_; }

  /// A column that keeps one value all through each profile, with its values in all the profiles so far.
  struct Constant {
    Place place;
    std::vector<std::string> values;
  };
  using Constants = std::map<std::string, Constant>;
  [[nodiscard]] const Constants& constants() const { return constants_; }

 private:
  [[nodiscard]] Stacks resolve(const std::string& written, const Place& place);
  [[nodiscard]] const Stacks& read(const SourceMap& map);

  std::filesystem::path folder_;
  Notes& notes_;
  bool reads_seeds_ = false;
  std::map<std::string, Stacks> by_text_;
  std::map<std::string, Stacks> by_map_;
  std::map<std::string, ProfileFile> files_;  ///< by their map without the values of its `where`
  std::set<const DensityTable*> comoving_;
  Constants constants_;
};

}  // namespace screenmap
