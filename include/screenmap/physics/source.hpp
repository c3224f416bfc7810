#pragma once

#include <vector>

#include "screenmap/physics/point.hpp"

namespace screenmap {

class SmoothedTable;
struct SourceDefinition;

/// The inputs that fix a density shape. Those that its kind ignores are zero, so equal shapes compare equal.
struct Shape {
  SourceChoice choice;
  double epsilon = 0;
  double concentration = 0;
  double hsw_scale = 0;
  double stretch = 0;    ///< r/R over the x of a table
  double smoothing = 0;  ///< the tolerance to which a table is smoothed, if it is
  double halo_slope = 0;

  [[nodiscard]] static Shape of(const Point& point);
  bool operator==(const Shape&) const = default;
};

/// Whether the void profile of Hamaus, Sutter and Wandelt has a finite mass at this scale radius.
[[nodiscard]] bool hsw_mass_converges(double scale);

/// A density shape s(x), its enclosed mass, and what a mesh must know about it.
class Source {
 public:
  explicit Source(Shape shape);

  [[nodiscard]] const Shape& shape() const { return shape_; }

  /// s(x). `offset` is x − 1, passed apart because an edge of width 1e-6 needs more digits than x has.
  [[nodiscard]] double density(double x, double offset) const;
  [[nodiscard]] double density(double x) const { return density(x, x - 1); }

  /// A table as a SmoothedTable, if it can be one. That changes `density` and `knots`, and nothing else.
  [[nodiscard]] std::optional<Source> smoothed(double tolerance) const;
  [[nodiscard]] bool is_smoothed() const { return smoothed_ != nullptr; }
  /// See SmoothedTable::defect. It is zero for any other source.
  [[nodiscard]] double smoothing_defect(double x) const;
  /// The radii of a table's rows, and its density as those give it.
  [[nodiscard]] std::span<const double> rows() const { return x_; }
  [[nodiscard]] double table_density(double x) const;

  /// s at those rows.
  [[nodiscard]] std::span<const double> row_densities() const { return s_; }

  /// A place where s passes a value without a jump.
  struct Crossing {
    double x;
    double slope;      ///< ds/dx
    double length;     ///< the distance over which that slope, or the radius, changes
    double clearance;  ///< the distance to the nearest row of a table
  };
  [[nodiscard]] std::vector<Crossing> crossings(double level) const;

  /// A source with an edge is this times ½[1 − tanh((x − 1)/ε)], and zero from kUnderflow widths outside.
  [[nodiscard]] bool has_edge() const { return shape_.epsilon > 0; }
  static constexpr double kUnderflow = 300;
  template <class Number>
  [[nodiscard, gnu::always_inline]] Number without_edge(const Number& x) const {
    if (is_top_hat()) return Number{} + 1.0;
    if (shape_.choice.kind != SourceKind::nfw && shape_.choice.kind != SourceKind::burkert)
      return declared_halo(x);
    // These two are the commonest haloes, and are written out so that a vector of radii is one computation.
    const Number y = shape_.concentration * x;
    const Number ratio = shape_.concentration / (1 + y);
    if (has_cusp()) return halo_norm_ * ratio * ratio / x;
    return halo_norm_ * shape_.concentration * shape_.concentration * ratio / (1 + y * y);
  }

  /// s, if it is the same all the way between two radii. A table may drop to zero at its last row, and counts
  /// as zero from there.
  [[nodiscard]] std::optional<double> level_between(double inner, double outer) const;

  /// ∫₀ˣ s x² dx, and the same of |s|, which is the size against which the first counts as zero.
  struct Enclosed {
    double mass;
    double gross;
  };
  [[nodiscard]] Enclosed enclosed(double x) const;
  [[nodiscard]] double total_mass() const { return total_mass_; }

  /// Whether s is nowhere negative, or nowhere positive.
  [[nodiscard]] bool has_one_sign() const {
    return enclosed_.back().gross == std::abs(enclosed_.back().mass);
  }

  /// The x outside which a source of one sign has this share of its mass, between 0 and 1.
  [[nodiscard]] double radius_leaving(double share) const;

  /// The greatest |∫₀ˣ s x² dx| over all x.
  [[nodiscard]] double peak_mass() const { return peak_mass_; }

  [[nodiscard]] bool is_top_hat() const { return shape_.choice.kind == SourceKind::top_hat; }

  /// The least power of x in the series of s about the centre, the constant aside.
  [[nodiscard]] double central_power() const { return central_power_; }
  /// s has no bound at the centre, where it goes as x^−γ.
  [[nodiscard]] bool has_cusp() const { return central_power_ < 0; }
  /// That γ, which is 1 for NFW.
  [[nodiscard]] double cusp_slope() const { return has_cusp() ? -central_power_ : 0; }
  /// s is finite at the centre but its slope is not, so it may level off only many decades further in.
  [[nodiscard]] bool has_spike() const { return central_power_ > 0 && central_power_ < 1; }
  /// It has one or the other.
  [[nodiscard]] bool is_peaked() const { return central_power_ < 1; }

  /// s ≥ 0 and s never rises. The field is then positive and never rises either.
  [[nodiscard]] bool is_monotone() const { return monotone_; }

  /// The radius beyond which s is zero; infinite except for a table.
  [[nodiscard]] double support() const;

  /// The radius beyond which s only decays. A break of a mesh that was laid there is past it, whatever its
  /// rounding.
  [[nodiscard]] double core_radius() const { return core_radius_; }
  [[nodiscard]] bool is_past_core(double x) const { return x >= core_radius_ * (1 - 1e-12); }

  /// −d ln|s|/dx beyond that radius.
  [[nodiscard]] double decay_rate(double x) const;

  /// Values of ln x at which a mesh must break, so that no feature larger than `tolerance` is stepped over.
  void knots(double tolerance, std::vector<double>& log_radii) const;

 private:
  [[nodiscard]] double declared_halo(double x) const;
  template <class Vector>
  [[nodiscard, gnu::always_inline]] Vector declared_halo(const Vector& x) const {
    Vector s{};
    for (std::size_t i = 0; i < sizeof(Vector) / sizeof(double); ++i) s[i] = declared_halo(double{x[i]});
    return s;
  }
  [[nodiscard]] double inner_mass(double x) const;
  [[nodiscard]] double outer_mass(double x) const;
  [[nodiscard]] double panel_mass(double from, double to) const;
  void take_rows(const DensityTable& table);
  void lay_panels();

  Shape shape_;
  const SourceDefinition* definition_;  ///< null for a table
  double input_;                        ///< what its functions take
  double central_power_ = 1;
  double core_radius_ = 0;
  double halo_norm_ = 0;
  bool monotone_ = true;
  /// s is smooth and of one sign between these radii, and has closed-form integrals outside them.
  std::vector<double> panels_;
  std::vector<Enclosed> enclosed_;
  std::vector<double> panel_masses_;  ///< between each of them and the one before, or the centre
  double total_mass_ = 0;
  double peak_mass_ = 0;
  /// The rows of a table against r/R, without the far side of a jump at the centre or at the last radius.
  std::vector<double> x_;
  std::vector<double> s_;
  std::shared_ptr<const SmoothedTable> smoothed_;
};

}  // namespace screenmap
