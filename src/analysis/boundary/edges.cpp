#include "analysis/boundary/edges.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <map>
#include <memory>

#include "analysis/boundary/ordered_farm.hpp"
#include "analysis/boundary/plane.hpp"
#include "analysis/verdicts.hpp"
#include "campaign/grid/packing.hpp"

namespace screenmap {
namespace {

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

  bool operator==(const Outline&) const = default;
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

  [[nodiscard]] CoarseMap map_of(const Outline& outline) const {
    return [this, outline](const GridNode& node) {
      return ((memberships[planes.theory(outline.plane, node)] >> outline.region) & 1U) != 0;
    };
  }

  std::vector<TracedVertex> follow(const PieceTask& task, TheoryEvaluator& evaluator) const {
    const Region& region = regions[task.outline.region];
    const auto examine = [&](const LatticePosition& position, const TheoryEvaluator::Question& question) {
      const auto move = [&](Values& point) { planes.move(point, position); };
      return evaluator.judge(planes.theory(task.outline.plane, {}), move, question, position, judged);
    };
    const auto is_inside = [&](const LatticePosition& at) {
      return region.holds(examine(at, region.question()));
    };
    const ContourPiece piece =
        follow_contour(planes.refined_axes(), map_of(task.outline), is_inside, task.start);
    std::vector<TracedVertex> traced;
    for (const ContourVertex& vertex : piece.vertices) {
      const bool is_named = !wants_regions && !vertex.is_on_border;
      traced.push_back({task, piece.next, vertex, is_named ? examine(vertex.outside, {}) : TheoryVerdict{}});
    }
    traced.front().cost = evaluator.restart();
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

/// Joins the pieces of one outline after another into curves.
class CurveJoiner {
 public:
  CurveJoiner(const EdgeTracer& tracer, const EdgeListener& listener)
      : tracer_(tracer), listener_(listener) {}

  void add(std::vector<TracedVertex> piece) {
    const PieceTask task = piece.front().task;
    if (task.outline != outline_) flush();
    outline_ = task.outline;
    pieces_[task.start] = std::move(piece);
  }

  void flush() {
    while (!pieces_.empty()) {
      std::vector<TracedVertex> loop;
      for (auto piece = pieces_.extract(pieces_.begin()); piece; piece = pieces_.extract(loop.back().next))
        loop.insert(loop.end(), piece.mapped().begin(), piece.mapped().end());
      report(std::move(loop));
    }
  }

 private:
  /// An edge is a loop without its stretches along the border.
  void report(std::vector<TracedVertex> loop) const {
    const auto is_cut = [&](const TracedVertex& at) {
      return !tracer_.wants_regions && at.vertex.is_on_border;
    };
    if (const auto cut = std::ranges::find_if(loop, is_cut); cut != loop.end())
      std::rotate(loop.begin(), cut, loop.end());
    loop.push_back(loop.front());
    EdgeCurve curve{tracer_.planes.theory(outline_.plane, {}), tracer_.regions[outline_.region].name};
    for (const TracedVertex& at : loop) {
      const std::array<double, 2> values = tracer_.planes.values(at.vertex.position);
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
  const EdgeListener& listener_;
  Outline outline_{};
  std::map<CellSide, std::vector<TracedVertex>> pieces_;
};

}  // namespace

TheoryEvaluator::Cost trace_edges(Communicator& communicator, const EdgeRequest& request,
                                  const EdgeListener& listener) {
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
      return to_bytes<TracedVertex>(tracer->follow(from_bytes<PieceTask>(task).front(), *evaluator));
    };
  };
  CurveJoiner joiner(*tracer, listener);
  TheoryEvaluator::Cost cost;
  farm_in_order(communicator, next_task, make_work, [&](const Bytes& result) {
    std::vector<TracedVertex> piece = from_bytes<TracedVertex>(result);
    cost.solves += piece.front().cost.solves;
    cost.failures += piece.front().cost.failures;
    joiner.add(std::move(piece));
  });
  joiner.flush();
  return cost;
}

}  // namespace screenmap
