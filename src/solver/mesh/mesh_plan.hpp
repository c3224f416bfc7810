#pragma once

#include <vector>

namespace screenmap {

/// Builds the breaks of a mesh from a list of stretches and the number of elements that each needs.
class MeshPlan {
 public:
  /// Starts a mesh whose central element ends at ln x = `first`, and which breaks at every one of `knots`
  /// (ascending) that it reaches.
  void start(double first, const std::vector<double>& knots);

  /// Adds the stretch out to ln x = `to`. Fractions of an element are shared with the next stretch, unless
  /// `keep` asks for a break at `to`.
  void add(double to, double elements, bool keep = false);

  [[nodiscard]] double end() const { return stretches_.back().to; }

  /// Spaces the breaks so that each element of a run gets an equal share of what the run needs. Spare SIMD
  /// lanes go to the most crowded stretches.
  void build(std::vector<double>& breaks);

 private:
  struct Stretch {
    double to;
    double elements;
    bool keep;
    bool is_knot = false;
  };
  /// Stretches between two kept breaks.
  struct Run {
    std::size_t first;
    std::size_t last;
    double needed;
    int elements;
  };

  void push(const Stretch& stretch);
  void gather_runs();

  const std::vector<double>* knots_ = nullptr;
  std::size_t next_knot_ = 0;
  std::vector<Stretch> stretches_;
  std::vector<Run> runs_;
};

}  // namespace screenmap
