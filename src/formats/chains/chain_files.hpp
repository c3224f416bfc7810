#pragma once

/// The files in which Cobaya, GetDist and MontePython keep a chain, and the names of its columns.

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "formats/text/text.hpp"

namespace screenmap {

/// The files that `path` stands for: itself, those that match its `*` and `?`, or the numbered files of a
/// root such as `chains/run`. They come in the order of their numbers.
[[nodiscard]] std::vector<std::filesystem::path> chain_files(const std::filesystem::path& path,
                                                             const Place& asked_at);

/// A column of a chain, after the weight and −ln L.
struct ChainParameter {
  std::string name;
  std::string label;  ///< in LaTeX
  double scale = 1;   ///< MontePython stores the parameter over this
};

[[nodiscard]] std::filesystem::path without_gz(const std::filesystem::path& path);

/// The file with that ending, such as `.paramnames`, that belongs to a file of a chain, if there is one.
[[nodiscard]] std::optional<std::filesystem::path> find_beside_chain(const std::filesystem::path& chain,
                                                                     std::string_view ending);
[[nodiscard]] std::vector<ChainParameter> read_paramnames(const std::filesystem::path& path,
                                                          const Place& asked_at);

/// The parameters that MontePython's `log.param` says are in its chains, in their order.
[[nodiscard]] std::vector<ChainParameter> read_log_param(const std::filesystem::path& path);

/// Whether a file starts as a chain does, and not as a table of inputs.
[[nodiscard]] bool looks_like_chain(const std::filesystem::path& path);

}  // namespace screenmap
