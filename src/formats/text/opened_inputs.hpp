#pragma once

/// The files that this process has read, so that no output replaces one. `open_input` records each.

#include <filesystem>
#include <optional>

namespace screenmap {

void record_opened_input(const std::filesystem::path& path);

/// The name under which the file at `path` was read, if it was. Links to one file count as that file.
[[nodiscard]] std::optional<std::filesystem::path> opened_input_at(const std::filesystem::path& path);

}  // namespace screenmap
