#pragma once

#include "screenmap/physics/settings.hpp"

namespace screenmap {

/// The settings for solving a campaign's points again, where only their scalar outputs are read.
[[nodiscard]] inline Settings without_profiles(Settings settings) {
  settings.profile_radii.clear();
  settings.speed_profiles = false;
  return settings;
}

}  // namespace screenmap
