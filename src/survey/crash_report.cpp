#include "survey/crash_report.hpp"

#include <fcntl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <charconv>
#include <csignal>
#include <limits>

namespace screenmap {
namespace {

struct Fault {
  int number;
  std::string_view name;
};
constexpr std::array<Fault, 5> kFaults{
    {{SIGSEGV, "SIGSEGV"}, {SIGBUS, "SIGBUS"}, {SIGFPE, "SIGFPE"}, {SIGILL, "SIGILL"}, {SIGABRT, "SIGABRT"}}};
constexpr std::uint64_t kNoPoint = std::numeric_limits<std::uint64_t>::max();

/// Text that is put together without the heap, which a crash may have spoilt. What does not fit is dropped.
class FixedText {
 public:
  FixedText& operator<<(std::string_view text) {
    size_ += text.copy(&characters_[size_], characters_.size() - 1 - size_);
    return *this;
  }
  FixedText& operator<<(std::uint64_t number) {
    std::array<char, 20> digits{};
    return *this << std::string_view(digits.data(), std::to_chars(digits.begin(), digits.end(), number).ptr);
  }
  [[nodiscard]] const char* c_str() const { return characters_.data(); }
  bool write_to(int file) const {
    return write(file, characters_.data(), size_) == static_cast<ssize_t>(size_);
  }

 private:
  std::array<char, 4096> characters_{};  ///< as long as a path can be
  std::size_t size_ = 0;
};

struct Reporter {
  std::atomic<std::uint64_t> point = kNoPoint;
  FixedText rank;
  FixedText log;
  std::array<struct sigaction, kFaults.size()> earlier{};  ///< MPI's, which print a backtrace
};

Reporter& reporter() {
  static constinit Reporter only;
  return only;
}

void on_fault(int number) {
  for (std::size_t i = 0; i < kFaults.size(); ++i) {
    if (kFaults[i].number != number) continue;
    report_crash(kFaults[i].name);
    sigaction(number, &reporter().earlier[i], nullptr);
  }
  raise(number);
}

}  // namespace

void report_crashes(const std::string& rank, const std::filesystem::path& log) {
  reporter().rank << rank;
  reporter().log << log.string();
  // The handler has a stack of its own, since the crash may be an overflow of the thread's.
  static std::array<char, std::size_t{1} << 17> room;
  stack_t stack{};
  stack.ss_sp = room.data();
  stack.ss_size = room.size();
  sigaltstack(&stack, nullptr);
  struct sigaction action {};
  action.sa_handler = on_fault;
  action.sa_flags = SA_ONSTACK;
  for (std::size_t i = 0; i < kFaults.size(); ++i)
    sigaction(kFaults[i].number, &action, &reporter().earlier[i]);
}

void set_current_point(std::optional<std::uint64_t> index) { reporter().point = index.value_or(kNoPoint); }

void report_crash(std::string_view cause) {
  const std::uint64_t point = reporter().point.exchange(kNoPoint);
  if (point == kNoPoint) return;
  FixedText text;
  text << reporter().rank.c_str() << " crashed in point " << point << " (" << cause << ").\n";
  const int log = open(reporter().log.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
  const bool is_logged = log >= 0 && text.write_to(log) && close(log) == 0;
  text << "What was saved is safe. Run the same command again" << (is_logged ? "" : " with --isolate")
       << ": if the point crashes again, it is marked failed and the survey goes on.\n";
  text.write_to(STDERR_FILENO);
}

void crash_quietly() {
  for (const Fault& fault : kFaults) std::signal(fault.number, SIG_DFL);
  const rlimit none{0, 0};
  setrlimit(RLIMIT_CORE, &none);
}

std::string signal_name(int number) {
  const auto* fault = std::ranges::find(kFaults, number, &Fault::number);
  if (fault != kFaults.end()) return std::string(fault->name);
  return number == SIGKILL ? "SIGKILL" : "signal " + std::to_string(number);
}

}  // namespace screenmap
