#include "analysis/boundary/edges.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <map>
#include <memory>
#include <set>

#include "analysis/boundary/coverage.hpp"
#include "analysis/boundary/ordered_farm.hpp"
#include "analysis/boundary/plane.hpp"
#include "analysis/verdicts.hpp"
#include "campaign/grid/packing.hpp"

namespace screenmap {
namespace {

/// Each sliver adds a row and a column to the grid of its plane. More than this many are specks along a noisy
/// edge, or call for a finer grid.
constexpr int kMostSlivers = 32;

/// The theories that pass everything, or those that one object rules out by certain causes, or the points
/// at which one mechanism rules.
struct Region {
  std::string name;
  std::size_t object = 0;
  std::uint8_t causes = 0;  ///< none for the viable region
  Mechanism mechanism = Mechanism::undefined;

  [[nodiscard]] bool holds(const TheoryVerdict& verdict) const {
    if (mechanism != Mechanism::undefined) return verdict.mechanism() == mechanism;
    return causes == 0 ? verdict.outcome() == Outcome::viable : (verdict.causes(object) & causes) != 0;
  }
  [[nodiscard]] TheoryEvaluator::Question question() const {
    if (causes == 0) return {std::nullopt, kEveryCause, kEveryDoubt};
    return {(causes & kCausesOfTheory) != 0 ? std::nullopt : std::optional(object), causes};
  }
};

/// Several objects have a region each. A lone object has one for each cause.
std::vector<Region> regions_of(const ObjectNames& objects, const EdgeRequest& request) {
  std::vector<Region> regions;
  if (request.is_of_mechanisms) {
    for (const std::string_view name : code_output("mechanism").words)
      regions.push_back({.name = std::string(name), .mechanism = static_cast<Mechanism>(regions.size())});
    return regions;
  }
  regions.push_back({std::string(kOutcomeNames.front())});
  if (!request.wants_regions) return regions;
  for (std::size_t place = 0; place < kCauseNames.size(); ++place) {
    const auto cause = static_cast<Cause>(place);
    if (objects.size() == 1 || (bit_of(cause) & kCausesOfTheory) != 0)
      regions.push_back({objects.reason(0, cause), 0, bit_of(cause)});
  }
  for (std::size_t object = 0; objects.size() > 1 && object < objects.size(); ++object)
    regions.push_back({objects.name(object), object, kEveryCause & ~kCausesOfTheory});
  return regions;
}

/// The outline of one region in one plane.
struct Outline {
  std::uint64_t plane;
  std::uint64_t region;
};

struct PieceTask {
  Outline outline;
  CellSide start;
};

/// A piece travels as one of these for each vertex.
struct TracedVertex {
  PieceTask task;
  CellSide next;
  ContourVertex vertex;
  TheoryVerdict beyond;
  TheoryEvaluator::Cost cost;  ///< of the piece
};

/// What every rank holds.
struct EdgeTracer {
  EdgeTracer(Campaign campaign, const EdgeRequest& request)
      : theories(std::move(campaign), request.scope, {request.results.front().string()}),
        planes(theories, request.scope.along, {request.results.front().string()}),
        regions(regions_of(theories.objects(), request)),
        wants_regions(request.wants_regions) {}

  TheoryVerdict judge(std::uint64_t plane, const LatticePosition& position,
                      const TheoryEvaluator::Question& question, TheoryEvaluator& evaluator) const {
    const auto move = [&](Values& point) { planes.move(point, position); };
    return evaluator.judge(planes.theory(plane, {}), move, question, position, judged);
  }

  bool is_inside(const Outline& outline, const LatticePosition& position, TheoryEvaluator& evaluator) const {
    const Region& region = regions[outline.region];
    return region.holds(judge(outline.plane, position, region.question(), evaluator));
  }

  [[nodiscard]] CoarseMap map_of(const Outline& outline) const {
    return [this, outline](const GridNode& node) {
      return ((memberships[planes.theory(outline.plane, node)] >> outline.region) & 1U) != 0;
    };
  }

  std::vector<TracedVertex> follow(const PieceTask& task, const RefinedAxes& grid, const CoarseMap& map,
                                   TheoryEvaluator& evaluator) const {
    const ContourPiece piece = follow_contour(
        grid, map, [&](const LatticePosition& at) { return is_inside(task.outline, at, evaluator); },
        task.start);
    std::vector<TracedVertex> traced;
    for (const ContourVertex& vertex : piece.vertices) {
      const bool is_named = !wants_regions && !vertex.is_on_border;
      traced.push_back(
          {task, piece.next, vertex,
           is_named ? judge(task.outline.plane, vertex.outside, {}, evaluator) : TheoryVerdict{}});
    }
    return traced;
  }

  Theories theories;
  Planes planes;
  std::vector<Region> regions;
  bool wants_regions;
  std::vector<std::uint64_t> memberships;  ///< for each theory, a bit for each region
  mutable JudgedPoints judged;
};

std::vector<std::uint64_t> read_memberships(const ResultsFile& file, const EdgeTracer& tracer) {
  std::vector<std::uint64_t> memberships(tracer.theories.size());
  read_verdicts(file, tracer.theories, [&](std::uint64_t theory, const TheoryVerdict& verdict) {
    if ((verdict.doubts() & bit_of(Doubt::pending)) != 0) {
      refuse({file.path().string()},
             "the run is unfinished, and an edge is traced from the whole grid: finish it with 'screenmap "
             "run'.");
    }
    for (std::size_t region = 0; region < tracer.regions.size(); ++region)
      memberships[theory] |= tracer.regions[region].holds(verdict) ? std::uint64_t{1} << region : 0;
  });
  return memberships;
}

/// The pieces of one outline, by the side on which each starts.
using Pieces = std::map<CellSide, std::vector<TracedVertex>>;

/// The outlines of all the regions in one plane.
struct TracedPlane {
  std::uint64_t plane;
  std::vector<Pieces> outlines;
};

Coverage coverage_of(const Pieces& pieces) {
  Coverage coverage;
  for (const auto& [start, piece] : pieces) {
    for (std::size_t i = 0; i < piece.size(); ++i) {
      const TracedVertex& next = i + 1 < piece.size() ? piece[i + 1] : pieces.at(piece[i].next).front();
      coverage.add(piece[i].vertex.position, next.vertex.position);
    }
  }
  return coverage;
}

/// The nodes beside the edges of a plane that lie in none of its outlines.
struct Gaps {
  Gaps(const TracedPlane& traced, const RefinedAxes& grid) {
    std::ranges::transform(traced.outlines, std::back_inserter(coverages), coverage_of);
    const auto is_gap = [&](const GridNode& node) {
      return std::min(node[0], node[1]) >= 0 && node[0] <= grid[0].last() && node[1] <= grid[1].last() &&
             std::ranges::none_of(coverages, [&](const Coverage& each) { return each.holds(node); });
    };
    for (const Pieces& pieces : traced.outlines) {
      for (const auto& [start, piece] : pieces) {
        for (const TracedVertex& at : piece) {
          if (!at.vertex.is_on_border && is_gap(node_beyond(at.vertex))) nodes.insert(node_beyond(at.vertex));
        }
      }
    }
  }

  std::vector<Coverage> coverages;  ///< of each region
  std::set<GridNode> nodes;
};

/// A gap between the outlines of a plane is undecided, or else is a sliver of a region that holds no node of
/// the grid. A row and a column through a sliver are added to the grid, and its region is traced again.
class SliverTracer {
 public:
  SliverTracer(const EdgeTracer& tracer, TracedPlane& traced, TheoryEvaluator& evaluator)
      : tracer_(tracer), traced_(traced), evaluator_(evaluator), grid_(tracer.planes.refined_axes()) {}

  /// Whether it has traced them all.
  bool run() {
    for (int slivers = 0; const std::optional<Sliver> sliver = find(); ++slivers) {
      if (slivers == kMostSlivers) return false;
      grid_ = {grid_[0].with_coarse_node_at(sliver->node[0]), grid_[1].with_coarse_node_at(sliver->node[1])};
      for (const std::size_t region : sliver->regions) retrace({traced_.plane, region});
    }
    return true;
  }

 private:
  struct Sliver {
    GridNode node;
    std::vector<std::size_t> regions;
  };

  std::optional<Sliver> find() {
    const Gaps gaps(traced_, grid_);
    for (const GridNode& node : gaps.nodes) {
      if (!examined_.insert(node).second) continue;
      Sliver sliver{node, {}};
      for (std::size_t region = 0; region < tracer_.regions.size(); ++region) {
        if (!gaps.coverages[region].may_hold(node) &&
            tracer_.is_inside({traced_.plane, region}, position_of(node), evaluator_))
          sliver.regions.push_back(region);
      }
      if (!sliver.regions.empty()) return sliver;
    }
    return std::nullopt;
  }

  void retrace(const Outline& outline) {
    const RefinedAxes& stored = tracer_.planes.refined_axes();
    const CoarseMap stored_map = tracer_.map_of(outline);
    const CoarseMap map = [&](const GridNode& coarse) {
      const GridNode node{grid_[0].position(coarse[0]), grid_[1].position(coarse[1])};
      const GridNode before{stored[0].coarse_before(node[0]), stored[1].coarse_before(node[1])};
      return node == GridNode{stored[0].position(before[0]), stored[1].position(before[1])}
                 ? stored_map(before)
                 : tracer_.is_inside(outline, position_of(node), evaluator_);
    };
    Pieces& pieces = traced_.outlines[outline.region];
    pieces.clear();
    for (const CellSide& side : seed_sides(grid_, map))
      pieces[side] = tracer_.follow({outline, side}, grid_, map, evaluator_);
  }

  const EdgeTracer& tracer_;
  TracedPlane& traced_;
  TheoryEvaluator& evaluator_;
  RefinedAxes grid_;
  std::set<GridNode> examined_;
};

/// Joins the pieces of one plane after another into curves.
class CurveJoiner {
 public:
  CurveJoiner(const EdgeTracer& tracer, const std::vector<std::string>& along, const EdgeListener& listener)
      : tracer_(tracer), along_(along), listener_(listener) {}

  void add(std::vector<TracedVertex> piece) {
    const PieceTask task = piece.front().task;
    count(piece.front().cost);
    if (waiting_.empty() || waiting_.back().plane != task.outline.plane) {
      // The master must go on serving the ranks, so a plane with gaps, and those after it, wait until the
      // end.
      if (waiting_.size() == 1 && !has_gaps(waiting_.front())) report_first_plane();
      waiting_.push_back({task.outline.plane, std::vector<Pieces>(tracer_.regions.size())});
    }
    waiting_.back().outlines[task.outline.region][task.start] = std::move(piece);
  }

  EdgeTally finish(TheoryEvaluator& evaluator) {
    while (!waiting_.empty()) {
      if (tracer_.wants_regions && !SliverTracer(tracer_, waiting_.front(), evaluator).run())
        ++tally_.ragged_planes;
      report_first_plane();
    }
    count(evaluator.restart());
    return tally_;
  }

 private:
  void count(const TheoryEvaluator::Cost& cost) {
    tally_.cost.solves += cost.solves;
    tally_.cost.failures += cost.failures;
  }

  [[nodiscard]] bool has_gaps(const TracedPlane& traced) const {
    return tracer_.wants_regions && !Gaps(traced, tracer_.planes.refined_axes()).nodes.empty();
  }

  void report_first_plane() {
    for (Pieces& pieces : waiting_.front().outlines) {
      while (!pieces.empty()) {
        std::vector<TracedVertex> loop;
        for (auto piece = pieces.extract(pieces.begin()); piece; piece = pieces.extract(loop.back().next))
          loop.insert(loop.end(), piece.mapped().begin(), piece.mapped().end());
        report(std::move(loop));
      }
    }
    waiting_.pop_front();
  }

  /// A vertex lies in the middle of a last bracket. If that is wider than its distance from 0, the middle
  /// says nothing of the size of a bound.
  void note_if_near_zero(const ContourVertex& vertex) {
    const auto& [position, outside, is_on_border] = vertex;
    const std::array<double, 2> outer = tracer_.planes.values(outside);
    const std::array<double, 2> inner =
        tracer_.planes.values({2 * position[0] - outside[0], 2 * position[1] - outside[1]});
    for (std::size_t side = 0; side < along_.size(); ++side) {
      const auto [low, high] = std::minmax(inner.at(side), outer.at(side));
      if (high - low > std::min(std::abs(low), std::abs(high)))
        tally_.unresolved_near_zero.insert(along_[side]);
    }
  }

  /// An edge is a loop without its stretches along the border.
  void report(std::vector<TracedVertex> loop) {
    const auto is_cut = [&](const TracedVertex& at) {
      return !tracer_.wants_regions && at.vertex.is_on_border;
    };
    if (const auto cut = std::ranges::find_if(loop, is_cut); cut != loop.end())
      std::rotate(loop.begin(), cut, loop.end());
    loop.push_back(loop.front());
    const Outline outline = loop.front().task.outline;
    EdgeCurve curve{tracer_.planes.theory(outline.plane, {}), tracer_.regions[outline.region].name};
    for (const TracedVertex& at : loop) {
      const std::array<double, 2> values = tracer_.planes.values(at.vertex.position);
      note_if_near_zero(at.vertex);
      if (is_cut(at) && !curve.vertices.empty()) {
        listener_.curve(curve);
        curve.vertices.clear();
      }
      if (is_cut(at) || (!curve.vertices.empty() && curve.vertices.back().values == values)) continue;
      const bool is_undecided = at.beyond.outcome() == Outcome::undecided;
      curve.vertices.push_back(
          {values, is_undecided ? "undecided" : tracer_.theories.objects().reasons(at.beyond)});
    }
    if (!curve.vertices.empty()) listener_.curve(curve);
  }

  const EdgeTracer& tracer_;
  const std::vector<std::string>& along_;
  const EdgeListener& listener_;
  std::deque<TracedPlane> waiting_;
  EdgeTally tally_;
};

}  // namespace

EdgeTally trace_edges(Communicator& communicator, const EdgeRequest& request, const EdgeListener& listener) {
  std::vector<std::uint64_t> memberships;
  const Bytes packed = communicator.share([&] {
    const ResultsFile file(request.results);
    require_whole(file);
    memberships = read_memberships(file, EdgeTracer(file.campaign(), request));
    return pack(file.campaign());
  });
  const auto tracer = std::make_shared<EdgeTracer>(unpack_campaign(packed), request);
  tracer->memberships =
      from_bytes<std::uint64_t>(communicator.share([&] { return to_bytes<std::uint64_t>(memberships); }));
  if (communicator.is_master()) listener.begin(tracer->theories);

  std::deque<PieceTask> tasks;
  std::uint64_t outlines = 0;
  const auto next_task = [&]() -> std::optional<Bytes> {
    for (; tasks.empty() && outlines < tracer->planes.size() * tracer->regions.size(); ++outlines) {
      const Outline outline{outlines / tracer->regions.size(), outlines % tracer->regions.size()};
      for (const CellSide& side : seed_sides(tracer->planes.refined_axes(), tracer->map_of(outline)))
        tasks.push_back({outline, side});
    }
    if (tasks.empty()) return std::nullopt;
    Bytes task = to_bytes<PieceTask>(std::span(&tasks.front(), 1));
    tasks.pop_front();
    return task;
  };
  const auto make_work = [&]() -> Work {
    return [tracer, evaluator = std::make_shared<TheoryEvaluator>(
                        tracer->theories, request.is_of_mechanisms)](const Bytes& task) {
      const PieceTask piece = from_bytes<PieceTask>(task).front();
      std::vector<TracedVertex> traced =
          tracer->follow(piece, tracer->planes.refined_axes(), tracer->map_of(piece.outline), *evaluator);
      traced.front().cost = evaluator->restart();
      return to_bytes<TracedVertex>(traced);
    };
  };
  CurveJoiner joiner(*tracer, request.scope.along, listener);
  farm_in_order(communicator, next_task, make_work,
                [&](const Bytes& result) { joiner.add(from_bytes<TracedVertex>(result)); });
  TheoryEvaluator evaluator(tracer->theories, request.is_of_mechanisms);
  return joiner.finish(evaluator);
}

}  // namespace screenmap
