#pragma once

#include <functional>
#include <optional>

#include "survey/parallel/communicator.hpp"

namespace screenmap {

using Work = std::function<Bytes(const Bytes&)>;

/// Has the ranks do some work on each task, and hands the results to `accept` once each, in the order of the
/// tasks. It is called on every rank, and `next_task` and `accept` only on the master. A process that runs
/// alone uses a few threads instead. Each of those, or each rank, has its own from `make_work`. That may
/// outlive the call, so it must own all that it uses.
void farm_in_order(Communicator& communicator, const std::function<std::optional<Bytes>()>& next_task,
                   const std::function<Work()>& make_work, const std::function<void(const Bytes&)>& accept);

}  // namespace screenmap
