#pragma once

/// What the error of each element is measured against. It is the element's own q′, except where the field is
/// too faint to matter, and where more than the outputs there hang on it.

#include "solver/adapt/error_estimator.hpp"

namespace screenmap {

/// Sets `scale` and `error` of every indicator, from the error of dq/dξ in each element.
void apply_error_norm(const Discretisation& equations, const Accuracy& accuracy,
                      const ElementMeasures& measures, const OuterRadius& outer,
                      std::span<ErrorIndicator> indicators);

/// The scale of each element by the rules that hold for most fields, at a small share of the cost.
void fill_rough_scales(const Discretisation& equations, const Accuracy& accuracy,
                       const ElementMeasures& measures, std::span<double> scales);

}  // namespace screenmap
