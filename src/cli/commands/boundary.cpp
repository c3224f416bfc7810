#include "analysis/boundary/boundary.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <nlohmann/json.hpp>

#include "analysis/boundary/edges.hpp"
#include "cli/commands/commands.hpp"
#include "cli/output/console.hpp"
#include "cli/output/reports.hpp"
#include "cli/output/short_table.hpp"
#include "cli/output/trait_cells.hpp"
#include "formats/text/counts.hpp"

namespace screenmap::cli {
namespace {

/// A short table has room for this many of the inputs that tell its rows apart, besides the crossing.
constexpr std::size_t kMostTraitsShown = 3;

std::string spell_bracket(const Bracket& bracket) {
  return fmt::format("{:.7g} to {:.7g}", bracket.low, bracket.high);
}

/// The crossings of one kind whose brackets did not reach their relative width.
struct LooseCrossings {
  std::uint64_t count = 0;
  Bracket widest{};

  void add(const Bracket& bracket) {
    if (count++ == 0 || bracket.width() > widest.width()) widest = bracket;
  }
};

class CrossingWriter {
 public:
  CrossingWriter(const Theories& theories, const BoundaryRequest& request, bool is_short)
      : campaign_(theories.campaign()),
        along_(*theories.campaign().schema().find(request.scope.along.front())),
        compared_(request.compared),
        cells_(campaign_) {
    if (is_short) {
      begin_table(theories);
      return;
    }
    cells_.header(csv_);
    for (const char* name : {"status_below", "status_above", "viable_below", "viable_above", "bracket_width"})
      csv_.text(name);
    if (compared_ == Compared::verdict) csv_.text("ruled_out_by");
    for (const char* name : {"mechanism_below", "mechanism_above"}) {
      if (compared_ == Compared::mechanism) csv_.text(name);
    }
    end_row();
  }

  void add(const BoundaryCrossing& crossing) {
    if (table_) return table_->add(short_row(crossing));
    cells_.row(csv_, crossing.index, crossing.point);
    for (const Standing& side : crossing.sides) csv_.text(word(side.status));
    for (const Standing& side : crossing.sides)
      csv_.text(code_output("viable").spell(static_cast<std::int8_t>(side.viable)));
    csv_.number(crossing.bracket.width());
    if (compared_ == Compared::verdict) csv_.text(crossing.ruled_out_by);
    for (const Standing& side : crossing.sides) {
      if (compared_ == Compared::mechanism) csv_.text(word(side.mechanism));
    }
    end_row();
  }

  [[nodiscard]] std::string last_words() const { return table_ ? table_->text("crossings") : ""; }

 private:
  void end_row() {
    csv_.end_row();
    print(csv_.take());
  }

  /// Of a table with labels, or of the one that is bisected, only the labels are shown.
  void begin_table(const Theories& theories) {
    ShortTable::Row header;
    for (const Theories::Trait& trait : theories.traits()) {
      const Axis& axis = campaign_.axes[trait.axis];
      const bool is_shown = trait.column.is_label() || trait.column.plays(Role::epoch) ||
                            (axis.labels.empty() && !axis.column_of(along_));
      if (!is_shown || trait.column.input() == &along_ || shown_.size() == kMostTraitsShown) continue;
      shown_.push_back(trait);
      header.emplace_back(trait.column.name());
    }
    header.insert(header.end(), {std::string(along_.name), "below", "above"});
    table_.emplace(header);
  }

  [[nodiscard]] ShortTable::Row short_row(const BoundaryCrossing& crossing) const {
    ShortTable::Row row;
    for (const auto& [axis, column] : shown_) {
      const Parameter* input = column.input();
      row.push_back(input != nullptr && input->words.empty()
                        ? fmt::format("{:g}", crossing.point[*input])
                        : column.briefly(campaign_.step(axis, crossing.index)));
    }
    row.push_back(crossing.closure == Closure::wide ? spell_bracket(crossing.bracket)
                                                    : fmt::format("{:g}", crossing.point[along_]));
    for (const Standing& side : crossing.sides) {
      if (compared_ == Compared::verdict && side.viable != Viable::yes) {
        row.push_back(side.viable == Viable::no ? crossing.ruled_out_by : "undecided");
      } else if (compared_ == Compared::mechanism) {
        row.emplace_back(word(side.mechanism));
      } else if (compared_ == Compared::status || side.status != Status::solved) {
        row.emplace_back(word(side.status));
      } else if (side.viable == Viable::undefined) {
        row.emplace_back("undecided");
      } else {
        row.emplace_back(side.viable == Viable::yes ? "viable" : "not viable");
      }
    }
    return row;
  }

  const Campaign& campaign_;
  const Parameter& along_;
  Compared compared_;
  InputCells cells_;
  Csv csv_;
  std::optional<ShortTable> table_;
  std::vector<Theories::Trait> shown_;
};

class CurveWriter {
 public:
  CurveWriter(const Theories& theories, const EdgeRequest& request, bool is_short)
      : along_(request.scope.along), wants_regions_(request.wants_regions), cells_(theories, along_) {
    if (is_short) {
      ShortTable::Row header{"curve"};
      header.insert(header.end(), along_.begin(), along_.end());
      header.emplace_back(wants_regions_ ? "region" : "beyond");
      table_.emplace(header);
      return;
    }
    cells_.header(csv_);
    csv_.text("curve");
    for (const std::string& name : along_) csv_.text(name);
    csv_.text(wants_regions_ ? "region" : "beyond");
    csv_.end_row();
    print(csv_.take());
  }

  void add(const EdgeCurve& curve) {
    const std::string name = table_ ? fmt::format("{} {}", curves_, cells_.title(curve.theory)) : "";
    for (const EdgeCurve::Vertex& vertex : curve.vertices) {
      const std::span values = std::span(vertex.values).first(along_.size());
      const std::string& label = wants_regions_ ? curve.region : vertex.beyond;
      if (table_) {
        ShortTable::Row row{std::string(trim(name))};
        for (const double value : values) row.push_back(fmt::format("{:.4g}", value));
        row.push_back(label);
        table_->add(row);
        continue;
      }
      cells_.row(csv_, curve.theory);
      csv_.integer(curves_);
      for (const double value : values) csv_.number(value);
      csv_.text(label);
      csv_.end_row();
    }
    print(csv_.take());
    ++curves_;
  }

  [[nodiscard]] std::uint64_t curves() const { return curves_; }
  [[nodiscard]] std::string last_words() const { return table_ ? table_->text("vertices") : ""; }

 private:
  std::vector<std::string> along_;
  bool wants_regions_;
  TraitCells cells_;
  Csv csv_;
  std::optional<ShortTable> table_;
  std::uint64_t curves_ = 0;
};

void print_crossings(Communicator& communicator, const BoundaryRequest& request, std::string_view of,
                     bool is_short) {
  std::optional<CrossingWriter> writer;
  const auto begin = [&](const Theories& theories) {
    tell_slice(theories.slice());
    writer.emplace(theories, request, is_short);
  };
  std::uint64_t crossings = 0;
  std::uint64_t doubtful = 0;
  LooseCrossings wide;
  LooseCrossings at_zero;
  const auto add = [&](const BoundaryCrossing& crossing) {
    writer->add(crossing);
    ++crossings;
    if (crossing.closure == Closure::wide) wide.add(crossing.bracket);
    if (crossing.closure == Closure::at_zero) at_zero.add(crossing.bracket);
    doubtful += std::ranges::any_of(
                    crossing.sides,
                    [](const Standing& side) { return left_out_for(side.caveats, kUndecidingCaveats) != 0; })
                    ? 1
                    : 0;
  };
  const BoundaryTally tally = trace_boundary(communicator, request, {begin, add});
  if (!writer) return;
  print(writer->last_words());
  if (crossings == 0) {
    tell(fmt::format(
        "No neighbours along {0} differ in {1}. A narrow window may lie between two points of the grid, or "
        "an edge beyond its ends: run the campaign with more values of {0}.{2}",
        request.scope.along.front(), of,
        of == "viable" && tally.may_differ_in_status ? " For the edge of the solutions, try --of status."
                                                     : ""));
  }
  if (wide.count > 0) {
    tell(
        fmt::format("warning: {} not narrowed to {:g}, since the points inside fail or are left out. Quote "
                    "the bracket, and not the value: the widest is {} = {}.",
                    counted(wide.count, "crossing was", "crossings were"), kRelativeWidth,
                    request.scope.along.front(), spell_bracket(wide.widest)));
  }
  if (at_zero.count > 0) {
    tell(fmt::format("note: {} at {} = 0, to within {:.1g}.",
                     counted(at_zero.count, "crossing lies", "crossings lie"), request.scope.along.front(),
                     at_zero.widest.width()));
  }
  if (tally.skipped > 0) {
    tell(fmt::format("note: {} left out, since one of each is pending or failed{}.",
                     counted(tally.skipped, "pair of neighbours was", "pairs of neighbours were"),
                     request.compared != Compared::verdict && request.scope.criterion.without != 0
                         ? ", or has a caveat of --without"
                         : ""));
  }
  if (doubtful > 0) {
    tell(
        fmt::format("note: {} of the crossings {} where the field is strong or truncated. --without "
                    "strong_field,truncated leaves such points out.",
                    grouped(doubtful), doubtful == 1 ? "lies" : "lie"));
  }
}

void print_curves(Communicator& communicator, const EdgeRequest& request, bool is_short) {
  std::optional<CurveWriter> writer;
  const auto begin = [&](const Theories& theories) {
    tell_slice(theories.slice());
    writer.emplace(theories, request, is_short);
  };
  const auto [cost, ragged_planes, unresolved] =
      trace_edges(communicator, request, {begin, [&](const EdgeCurve& curve) { writer->add(curve); }});
  if (!writer) return;
  print(writer->last_words());
  tell(writer->curves() == 0 ? "No edge: the grid has no viable theory, or no other. A narrow region may lie "
                               "between its points: run a finer grid."
                             : fmt::format("Traced {} with {}.", counted(writer->curves(), "curve"),
                                           counted(cost.solves, "solve")));
  if (cost.failures > 0)
    tell(fmt::format("note: {} of the solves failed, and {} as undecided.", grouped(cost.failures),
                     cost.failures == 1 ? "counts" : "count"));
  if (ragged_planes > 0)
    tell("note: too many slivers lie between the points of the grid to trace them all: run a finer grid.");
  for (const std::string& name : unresolved) {
    tell(
        fmt::format("note: an edge lies too near {0} = 0 for these curves to give its size. For the bound, "
                    "use --along {0} alone, without --regions.",
                    name));
  }
}

void print_curves_as_json(Communicator& communicator, const EdgeRequest& request) {
  using nlohmann::ordered_json;
  const std::vector<std::string>& along = request.scope.along;
  std::optional<TraitCells> cells;
  const auto begin = [&](const Theories& theories) {
    tell_slice(theories.slice());
    cells.emplace(theories, along);
  };
  ordered_json curves = ordered_json::array();
  const auto add = [&](const EdgeCurve& curve) {
    ordered_json& entry = curves.emplace_back(ordered_json{{"theory", cells->title(curve.theory)}});
    if (request.wants_regions) entry["region"] = curve.region;
    for (const EdgeCurve::Vertex& vertex : curve.vertices) {
      for (std::size_t side = 0; side < along.size(); ++side)
        entry["vertices"][along[side]].push_back(vertex.values.at(side));
      if (!request.wants_regions) entry["beyond"].push_back(vertex.beyond);
    }
  };
  const auto [cost, ragged_planes, unresolved] = trace_edges(communicator, request, {begin, add});
  if (!cells) return;
  const ordered_json all{{"failed_solves", cost.failures},
                         {"is_complete", ragged_planes == 0},
                         {"unresolved_near_zero", unresolved},
                         {"curves", curves}};
  print(all.dump(-1, ' ', false, ordered_json::error_handler_t::replace) + "\n");
}

}  // namespace

int boundary(Communicator& communicator, const BoundaryOptions& options) {
  Scope scope = options.scope;
  const bool is_of_mechanisms = options.of == "mechanism";
  const bool is_outlined = scope.along.size() == 2 || options.regions;
  const bool spans_nothing = scope.over == std::vector{std::string(kOverNone)};
  const bool is_of_points = is_of_mechanisms || (spans_nothing && scope.at.empty() && !is_outlined);
  communicator.share([&] {
    if (scope.along.size() > 2)
      refuse({}, "--along names more than two inputs: name one, or two for a curve.");
    if (is_of_mechanisms && !spans_nothing)
      refuse({},
             "a mechanism belongs to one point, and not to a theory: leave out --over, and pick an object "
             "with --at.");
    if (options.json && !is_outlined)
      refuse({},
             "--json is for curves: add --regions or a second input to --along, or use --csv for crossings.");
    static_cast<void>(caveats_named(options.without, 0));
    return Bytes();
  });
  scope.criterion = {options.of == "status",
                     caveats_named(options.without, is_of_points ? 0 : kUndecidingCaveats)};
  const bool is_short = !options.csv && is_terminal(STDOUT_FILENO);
  if (is_outlined) {
    const EdgeRequest request{options.results, scope, options.regions || is_of_mechanisms, is_of_mechanisms};
    options.json ? print_curves_as_json(communicator, request)
                 : print_curves(communicator, request, is_short);
    return 0;
  }
  Compared compared = is_of_mechanisms ? Compared::mechanism : Compared::viable;
  if (options.of == "status") compared = Compared::status;
  print_crossings(communicator, {options.results, scope, is_of_points ? compared : Compared::verdict},
                  options.of, is_short);
  return 0;
}

}  // namespace screenmap::cli
