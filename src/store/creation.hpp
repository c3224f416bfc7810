#pragma once

#include <functional>

#include "store/output_files.hpp"
#include "store/schema.hpp"

namespace screenmap {

/// The size of a results file, to within its metadata.
[[nodiscard]] std::uint64_t results_bytes(const Campaign& campaign, const Layout& layout);

/// Such as "1.3 GB".
[[nodiscard]] std::string describe_bytes(std::uint64_t bytes);

/// Makes the draft of `file` a results file with every point pending.
///
/// HDF5 has no journal, so all metadata is written here, under a temporary name. Afterward only raw rows ever
/// change. Every byte is written too, so that a full disk or quota shows now. `checkpoint` is called often,
/// and may throw to give up.
void create_results(
    const WholeFile& file, const Campaign& campaign, const Layout& layout, const Provenance& provenance,
    const std::function<void()>& checkpoint = [] {});

}  // namespace screenmap
