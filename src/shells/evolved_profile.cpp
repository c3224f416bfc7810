#include "shells/evolved_profile.hpp"

#include <boost/math/tools/roots.hpp>

#include "shells/extremum.hpp"

namespace screenmap {
namespace {

/// The object ends where δ r³ has fallen to this share of its greatest value.
constexpr double kNegligibleOutskirts = 1e-6;
/// A spline needs some shells beyond the marked one, however compact the object.
constexpr std::size_t kSpareShells = 3;
/// A table has at least this many rows inside the marked shell, and its density then errs by 1e-4.
constexpr std::size_t kRowsInsideMarked = 64;
/// Labels are found to about 1e-12.
constexpr int kBitsOfLabel = 40;
/// A row is left out if it is nearer to the last than this share of its radius.
constexpr double kClosestRows = 1e-7;
/// Each pass leaves of the error in the mass about the square of the spacing of the rows.
constexpr int kPassesForMass = 2;

std::vector<double> labels_of_object(const ShellMesh& mesh, const ShellRun& run) {
  const auto weight = [&](std::size_t i) {
    return std::abs(run.local[i]) *
           std::pow(
               mesh.x[i] * (1 - std::min(run.shrinkage[i], shrinkage_of_core(run.shrinkage[mesh.marked]))),
               3);
  };
  double greatest = 0;
  for (std::size_t i = 0; i < mesh.size(); ++i) greatest = std::max(greatest, weight(i));
  std::size_t last = mesh.size() - 1;
  while (last > mesh.marked && !(weight(last) > kNegligibleOutskirts * greatest)) --last;
  std::vector<double> labels{0};
  labels.insert(labels.end(), mesh.x.begin(),
                mesh.x.begin() + static_cast<std::ptrdiff_t>(std::min(last + kSpareShells, mesh.size())));
  return labels;
}

/// A spline through one quantity of the shells, with Richardson's correction where there is a coarser run.
Spline through_shells(const std::vector<double>& labels, const ShellMesh& mesh, const ShellRun& run,
                      const ShellRun* coarse, std::vector<double> ShellRun::*quantity) {
  std::vector<double> values = run.*quantity;
  if (coarse != nullptr) {
    std::vector<double> shared;
    std::vector<double> corrections;
    for (std::size_t i = 1; i < mesh.size(); i += 2) {
      shared.push_back(mesh.x[i]);
      corrections.push_back((values[i] - (coarse->*quantity)[i / 2]) / 3);
    }
    values[0] += (at_centre(shared, corrections) + corrections[0]) / 2;
    for (std::size_t i = 1; i + 1 < mesh.size(); ++i)
      values[i] += (corrections[(i - 1) / 2] + corrections[i / 2]) / 2;
  }
  values.insert(values.begin(), at_centre(mesh.x, values));
  values.resize(labels.size());
  return {labels, std::move(values)};
}

/// Radii with the excess mass inside each, over 4π/3, between which the density has no jump.
struct SmoothStretch {
  std::vector<double> radius, mass;

  /// Appends rows whose lines hold that mass.
  void append_to(DensityTable& table) const {
    const std::size_t cells = radius.size() - 1;
    if (cells == 0) return;
    std::vector<double> s(radius.size());
    std::vector<double> missing(cells);
    for (int pass = 0; pass <= kPassesForMass; ++pass) {
      for (std::size_t i = 0; i < cells; ++i) {
        const double a = radius[i];
        const double b = radius[i + 1];
        const double of_inner = (b - a) * (3 * a * a + 2 * a * b + b * b) / 4;
        const double of_outer = (b - a) * (a * a + 2 * a * b + 3 * b * b) / 4;
        missing[i] = (mass[i + 1] - mass[i] - of_inner * s[i] - of_outer * s[i + 1]) / (of_inner + of_outer);
      }
      s.front() += missing.front();
      s.back() += missing.back();
      for (std::size_t i = 1; i < cells; ++i)
        s[i] += std::lerp(missing[i - 1], missing[i],
                          (radius[i] - radius[i - 1]) / (radius[i + 1] - radius[i - 1]));
    }
    table.x.insert(table.x.end(), radius.begin(), radius.end());
    table.s.insert(table.s.end(), s.begin(), s.end());
  }
};

template <class Function>
double label_where(const Function& function, double low, double high) {
  return boost::math::tools::bisect(function, low, high,
                                    boost::math::tools::eps_tolerance<double>(kBitsOfLabel))
      .first;
}

}  // namespace

EvolvedProfile::EvolvedProfile(const ShellMesh& mesh, const ShellRun& run, const ShellRun* coarse,
                               double delta_inf)
    : delta_inf_(delta_inf),
      rows_per_cell_(std::max<std::size_t>(1, kRowsInsideMarked / (mesh.marked + 1))),
      labels_(labels_of_object(mesh, run)),
      shrinkage_(through_shells(labels_, mesh, run, coarse, &ShellRun::shrinkage)),
      speed_(through_shells(labels_, mesh, run, coarse, &ShellRun::speed)),
      marked_(shrinkage_(1).value),
      core_(shrinkage_of_core(marked_)),
      outer_excess_(contrast_of_shrinkage(shrinkage_at(labels_.back())) - delta_inf),
      ambient_velocity_(-run.speed.back() / (1 - run.shrinkage.back())) {}

EvolvedProfile::Local EvolvedProfile::at(double radius) const {
  if (const double last = radius_of(labels_.back()); radius >= last) {
    // No more mass lies further out.
    const double dilution = std::pow(last / radius, 3);
    const double edge = -speed_(labels_.back()).value / (1 - shrinkage_at(labels_.back()));
    return {delta_inf_, delta_inf_ + outer_excess_ * dilution, std::lerp(ambient_velocity_, edge, dilution)};
  }
  const auto next = std::ranges::partition_point(labels_, [&](double x) { return radius_of(x) <= radius; });
  const double x = label_where([&](double at) { return radius_of(at) - radius; }, next[-1], *next);
  const auto [u, slope, bend] = shrinkage_(x);
  if (u > core_) {
    const double contrast = contrast_of_shrinkage(core_);
    return {contrast, contrast, core_ == marked_ ? -speed_(1).value / (1 - core_) : 0};
  }
  const double mean = contrast_of_shrinkage(u);
  const double squeeze = x * slope / (1 - u);  // 1 − d ln r/d ln x
  return {(mean + squeeze) / (1 - squeeze), mean, -speed_(x).value / (1 - u)};
}

DensityTable EvolvedProfile::as_table() const {
  DensityTable table{"the evolved profile"};
  SmoothStretch stretch{{0}, {0}};
  const auto add_row = [&](double x) {
    const double r = radius_of(x);
    if (!(r > stretch.radius.back() * (1 + kClosestRows))) return;
    stretch.radius.push_back(r);
    stretch.mass.push_back((contrast_of_shrinkage(shrinkage_at(x)) - delta_inf_) * r * r * r);
  };
  const auto beyond_core = [&](double x) { return core_ - shrinkage_(x).value; };
  double inner = 0;
  for (std::size_t cell = 1; cell < labels_.size(); ++cell) {
    for (std::size_t row = 1; row <= rows_per_cell_; ++row) {
      const double x = std::lerp(labels_[cell - 1], labels_[cell],
                                 static_cast<double>(row) / static_cast<double>(rows_per_cell_));
      // The density jumps at the edge of the core, and is level inside it.
      if ((beyond_core(inner) < 0) != (beyond_core(x) < 0)) {
        add_row(label_where(beyond_core, inner, x));
        stretch.append_to(table);
        stretch = {{stretch.radius.back()}, {stretch.mass.back()}};
      }
      if (beyond_core(x) >= 0) add_row(x);
      inner = x;
    }
  }
  stretch.append_to(table);
  return table;
}

}  // namespace screenmap
