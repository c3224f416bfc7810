#include "survey/growing_file.hpp"

#include "survey/parallel/stopping.hpp"

namespace screenmap {
namespace {

/// A signal lets a file be made to the end if that takes no longer than this.
constexpr std::chrono::seconds kShortCreation{1};

struct GivenUp {};

}  // namespace

GrowingFile::GrowingFile(const std::filesystem::path& path, const Campaign& campaign, const Layout& layout,
                         const Provenance& provenance)
    : file_(path, ".partial"),
      draft_(file_, campaign, layout, provenance),
      filling_(std::async(std::launch::async, [this] { return fill(); })) {}

bool GrowingFile::fill() try {
  using std::chrono::steady_clock;
  // A deadline does not cut this short, or a job with little time would never get past it.
  draft_.fill([this, start = steady_clock::now()] {
    if (is_given_up_ || (stop_signal() && steady_clock::now() - start > kShortCreation)) throw GivenUp{};
  });
  return true;
} catch (const GivenUp&) {
  return false;
}

bool GrowingFile::is_ready() const {
  return filling_.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
}

}  // namespace screenmap
