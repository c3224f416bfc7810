#pragma once

#include <array>
#include <map>
#include <mutex>
#include <optional>

#include "judging/judgement.hpp"

namespace screenmap {

/// The points between the nodes of a plane that have been judged, for all the threads of a process. Two
/// regions that touch share an edge, and so do two pieces of one outline where they meet.
class JudgedPoints {
 public:
  struct Key {
    std::uint64_t index;  ///< of the point of the grid that was moved
    std::array<double, 2> position;

    bool operator<(const Key& other) const {
      return std::tie(index, position) < std::tie(other.index, other.position);
    }
  };
  struct Judged {
    Judgement judgement;
    Status status;
  };

  [[nodiscard]] std::optional<Judged> find(const Key& key) {
    const std::scoped_lock lock(mutex_);
    const auto found = known_.find(key);
    return found == known_.end() ? std::nullopt : std::optional(found->second);
  }

  void add(const Key& key, const Judged& judged) {
    const std::scoped_lock lock(mutex_);
    if (known_.size() == kMostKnown) known_.clear();
    known_.emplace(key, judged);
  }

 private:
  /// Those of a plane with several tests, in 10 MB.
  static constexpr std::size_t kMostKnown = 100'000;

  std::mutex mutex_;
  std::map<Key, Judged> known_;
};

}  // namespace screenmap
