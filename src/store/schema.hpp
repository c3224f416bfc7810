#pragma once

#include <string>

#include "campaign/grid/campaign.hpp"
#include "campaign/grid/layout.hpp"

namespace screenmap {

/// What made a file. The store adds the date and its own library.
struct Provenance {
  std::string version;
  std::string git_commit;
  std::string libraries;
};

/// The width of a column of text.
[[nodiscard]] std::size_t text_bytes(const Campaign& campaign, const Campaign::TextColumn& column);

/// A dataset of /axes that holds a number for each step of an axis.
struct AxisDataset {
  std::string name;
  std::optional<std::size_t> column;  ///< none for the row numbers of a table or a Sobol sample
};
[[nodiscard]] std::vector<AxisDataset> axis_datasets(const Campaign& campaign, const Axis& axis);

/// Writes all the metadata of a results file, and sets aside the room for its rows and for `axis_datasets`.
void write_schema(const std::string& path, const Campaign& campaign, const Layout& layout,
                  const Provenance& provenance);

[[nodiscard]] std::string hdf5_version();

}  // namespace screenmap
