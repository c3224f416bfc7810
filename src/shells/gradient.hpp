#pragma once

#include <optional>

#include "solver/model/model.hpp"

namespace screenmap {

/// The p at which J/x² = `flux`, on the branch that starts from p = 0; nothing if that branch folds first.
/// `near` gives x and q, and its p is a first guess.
[[nodiscard]] std::optional<double> gradient_of_flux(const Model& model, const Sample& near, double flux);

}  // namespace screenmap
