#include "store/write_lock.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <array>
#include <fstream>
#include <sstream>

#include "formats/text/text.hpp"
#include "store/output_files.hpp"

namespace screenmap {
namespace {

namespace fs = std::filesystem;
using Clock = std::chrono::steady_clock;

constexpr std::chrono::milliseconds kBeat{1000};
constexpr std::chrono::milliseconds kLookInterval{50};
/// The ranks of a job whose launcher was killed live on for a moment, so a living holder is given this long.
constexpr std::chrono::milliseconds kGrace{2500};

std::string contents(const fs::path& path) {
  std::ostringstream text;
  text << std::ifstream(path).rdbuf();
  return text.str();
}

/// When a process started, which tells it from a later one with its number; empty if it is gone.
std::string start_time(const std::string& process) {
  const std::string status = contents("/proc/" + process + "/stat");
  std::istringstream fields(status.substr(status.rfind(')') + 1));
  std::string field;
  if (!(fields >> field) || field == "Z" || field == "X") return {};
  constexpr int kFieldsToStartTime = 19;
  for (int i = 0; i < kFieldsToStartTime; ++i) fields >> field;
  return field;
}

/// The first line of a lock file.
struct Holder {
  std::string host;
  std::string process;
  std::string started;
  std::string world;  ///< the boot and the container, within which a process number has meaning

  static Holder of(const std::string& text) {
    Holder holder;
    std::istringstream(text) >> holder.host >> holder.process >> holder.started >> holder.world;
    return holder;
  }

  static Holder self() {
    std::array<char, 256> host{};
    gethostname(host.data(), host.size() - 1);
    const std::string process = std::to_string(getpid());
    std::error_code unknown;
    const std::string world = std::string(trim(contents("/proc/sys/kernel/random/boot_id"))) +
                              fs::read_symlink("/proc/self/ns/pid", unknown).string();
    return {host.data(), process, start_time(process), world};
  }
};

}  // namespace

WriteLock::WriteLock(const fs::path& results, std::chrono::milliseconds silence)
    : path_(destination(results).string() + ".lock") {
  const Holder self = Holder::self();
  identity_ = fmt::format("{} {} {} {}\n", self.host, self.process, self.started, self.world);
  while (!try_to_create()) outwait_holder(results, silence);
  heart_ = std::thread([this, released = release_.get_future()] { beat(released); });
}

WriteLock::~WriteLock() {
  release_.set_value();
  heart_.join();
  std::error_code ignored;
  if (is_mine()) fs::remove(path_, ignored);
}

bool WriteLock::try_to_create() const {
  try {
    RawFile(path_, RawFile::Mode::brand_new).write(0, std::as_bytes(std::span(identity_)));
    return true;
  } catch (const std::system_error& error) {
    if (error.code() == std::errc::file_exists) return false;
    std::error_code ignored;
    fs::remove(path_, ignored);
    throw std::runtime_error(
        fmt::format("cannot write in {}: {}. Make room there, or name another folder with -o.",
                    path_.parent_path().string(), error.code().message()));
  }
}

void WriteLock::outwait_holder(const fs::path& results, std::chrono::milliseconds silence) const {
  const Holder self = Holder::of(identity_);
  const std::string first = contents(path_);
  const Holder holder = Holder::of(first);
  const bool is_local = !self.world.empty() && holder.host == self.host && holder.world == self.world;
  // A lock that is still empty is that of a job killed as it made it, or will be filled in at once.
  const std::chrono::milliseconds patience = first.empty() ? std::min(silence, kGrace) : silence;

  for (const auto start = Clock::now();; std::this_thread::sleep_for(kLookInterval)) {
    const std::string now = contents(path_);
    if (std::error_code unknown; !fs::exists(path_, unknown) || Holder::of(now).process != holder.process)
      return;
    const bool is_alive = is_local ? start_time(holder.process) == holder.started : now != first;
    if (is_alive && Clock::now() - start > std::min(silence, kGrace)) {
      refuse({results.string()}, fmt::format("another job is writing this file (process {} on {}): wait for "
                                             "it, or name another file with -o.",
                                             holder.process, holder.host));
    }
    if (!is_alive && (is_local || Clock::now() - start > patience)) break;
  }
  // If two jobs take over at once, the one whose lock is replaced finds out at its next beat.
  fs::remove(path_);
}

bool WriteLock::is_mine() const { return contents(path_).starts_with(identity_); }

void WriteLock::beat(const std::future<void>& released) {
  for (std::uint64_t count = 1; released.wait_for(kBeat) == std::future_status::timeout; ++count) {
    const std::string now = contents(path_);
    if (!now.empty() && !now.starts_with(identity_)) {
      is_lost_ = true;
      return;
    }
    // Closing the file is what shows the change to other nodes of a network file system.
    std::fstream(path_, std::ios::in | std::ios::out) << identity_ << count << '\n';
  }
}

void WriteLock::confirm() const {
  if (is_lost_)
    throw std::runtime_error(
        fmt::format("another job has taken over {}, so this one stops.", path_.stem().string()));
}

}  // namespace screenmap
