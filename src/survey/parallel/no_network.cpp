#include "survey/parallel/network.hpp"

namespace screenmap {

std::unique_ptr<Network> start_network() { return nullptr; }

std::string network_version() { return "no MPI"; }

}  // namespace screenmap
