#pragma once

#include <map>

#include "formats/profiles/profile_columns.hpp"
#include "formats/text/label.hpp"
#include "formats/text/notes.hpp"

namespace screenmap {

/// The axis of a source with `each`.
inline constexpr std::string_view kStacksAxis = "stacks";

/// The profiles that a map picks from a file: one, unless it has `each`.
struct Stacks {
  std::vector<SourceChoice> sources;
  std::vector<Label> labels;  ///< the columns of `each`, with a value for each source
  /// The named columns that keep one value all through each profile, as a redshift does.
  std::vector<Label> constants;
};

/// A file of profiles. Its rows are sorted once by the columns of `where`, so that the time to read its
/// stacks one by one is linear in their number.
class ProfileFile {
 public:
  /// `file` names the text in messages.
  ProfileFile(std::string text, const std::string& file, const SourceMap& map, Notes& notes);

  /// `map` may differ from the first only in the values of its `where`.
  [[nodiscard]] Stacks read(const SourceMap& map);

 private:
  Notes& notes_;
  TableReader reader_;
  ProfileColumns columns_;
  std::map<Cells, std::vector<Cursor>> rows_;  ///< by their values in the columns of `where`
  std::vector<Cursor> first_rows_;             ///< of each of those, in the order of the file
};

[[nodiscard]] inline Stacks parse_density_tables(std::string text, const std::string& file,
                                                 const SourceMap& map, Notes& notes) {
  return ProfileFile(std::move(text), file, map, notes).read(map);
}

}  // namespace screenmap
