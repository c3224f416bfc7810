#include "formats/text/opened_inputs.hpp"

#include <mutex>
#include <set>

namespace screenmap {
namespace {

struct OpenedInputs {
  std::mutex mutex;  ///< Python may read files in several threads
  std::set<std::filesystem::path> paths;
};

OpenedInputs& opened_inputs() {
  static OpenedInputs only;
  return only;
}

}  // namespace

void record_opened_input(const std::filesystem::path& path) {
  const std::lock_guard lock(opened_inputs().mutex);
  opened_inputs().paths.insert(path);
}

std::optional<std::filesystem::path> opened_input_at(const std::filesystem::path& path) {
  const std::lock_guard lock(opened_inputs().mutex);
  for (const std::filesystem::path& input : opened_inputs().paths) {
    if (std::error_code unknown; std::filesystem::equivalent(input, path, unknown)) return input;
  }
  return std::nullopt;
}

}  // namespace screenmap
