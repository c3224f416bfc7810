#pragma once

#include <functional>
#include <optional>

#include "survey/parallel/communicator.hpp"

namespace screenmap {

/// Has the ranks do `work` on each task, and hands the results to `accept` once each, in the order of the
/// tasks. It is called on every rank, and `next_task` and `accept` only on the master. `work` may outlive
/// the call, so it must own all that it uses.
void farm_in_order(Communicator& communicator, const std::function<std::optional<Bytes>()>& next_task,
                   std::function<Bytes(const Bytes&)> work, const std::function<void(const Bytes&)>& accept);

}  // namespace screenmap
