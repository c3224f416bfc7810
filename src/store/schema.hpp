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

/// Writes all the metadata of a results file, and sets aside the room for its rows.
void write_schema(const std::string& path, const Campaign& campaign, const Layout& layout,
                  const Provenance& provenance);

[[nodiscard]] std::string hdf5_version();

}  // namespace screenmap
