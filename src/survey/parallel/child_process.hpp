#pragma once

#include <sys/types.h>

#include <optional>
#include <string>
#include <vector>

namespace screenmap {

/// Starts this program afresh with `words` as its arguments, and `input`, if given, as its stdin. Throws a
/// std::system_error if it cannot.
///
/// A rank must not fork: RDMA libraries hide the memory that they have registered from a forked child, and
/// some abort. The child is no rank, so it has none of the launcher's variables. It has a process group of
/// its own, and ignores the signals that stop a survey.
pid_t start_child(std::vector<std::string> words, std::optional<int> input = std::nullopt);

}  // namespace screenmap
