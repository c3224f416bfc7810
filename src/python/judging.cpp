/// The program's own rules for what one theory is and whether it passes, applied to the arrays of a Dataset.

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <deque>

#include "judging/scale.hpp"
#include "judging/theories.hpp"
#include "physics/body/sizes.hpp"
#include "physics/body/source_definition.hpp"
#include "python/bindings.hpp"

namespace screenmap {
namespace {

template <class Value>
using Flat = nanobind::ndarray<Value, nanobind::ndim<1>, nanobind::c_contig, nanobind::device::cpu>;

/// A dimension: its name, its kind, its length, and its inputs and labels.
using Dimension =
    std::tuple<std::string, std::string, std::uint64_t, std::map<std::string, std::vector<double>>,
               std::map<std::string, std::vector<std::string>>>;

/// A name that no built-in input has is a constant of some formulas, and is added to `constants`.
const Parameter* input_called(const std::string& name, std::deque<Parameter>& constants) {
  const Parameter* known = known_parameters().find(name);
  return known != nullptr ? known : &constants.emplace_back(Parameter{.name = name});
}

Axis axis_of(const Dimension& dimension, std::deque<Parameter>& constants) {
  const auto& [name, kind, size, numbers, texts] = dimension;
  Axis axis{name, kind == "table" ? AxisKind::table : AxisKind::list, size};
  if (kind == "sobol") axis.kind = AxisKind::sobol;
  for (const auto& [input, values] : numbers)
    axis.columns.push_back({input_called(input, constants), values});
  for (const auto& [column, values] : texts) {
    if (column != kSourceInput) {
      axis.labels.push_back({column, values});
      continue;
    }
    for (const std::string& source : values)
      axis.sources.push_back({SourceKind::table, std::make_shared<const DensityTable>(DensityTable{source})});
  }
  return axis;
}

/// For each dimension the theory's group at each step, and the part of the object's number; and the objects.
auto group_points(const std::vector<Dimension>& dimensions, const std::vector<std::string>& over,
                  const std::vector<std::string>& along) {
  std::deque<Parameter> constants;
  Campaign campaign;
  for (const Dimension& dimension : dimensions) campaign.axes.push_back(axis_of(dimension, constants));
  const Theories theories(campaign, {over, {}, along}, {});
  std::vector<std::vector<std::uint64_t>> groups;
  std::vector<std::vector<std::size_t>> parts;
  for (std::size_t axis = 0; axis < dimensions.size(); ++axis) {
    const Partition& partition = theories.partition(axis);
    groups.emplace_back(partition.steps());
    parts.emplace_back(partition.steps());
    for (std::uint64_t group = 0; group < partition.groups(); ++group) {
      for (std::uint64_t member = 0; member < partition.size(group); ++member) {
        const std::uint64_t step = partition.step(group, member);
        groups.back()[step] = group;
        parts.back()[step] = theories.objects().part(axis, step);
      }
    }
  }
  std::vector<std::string> names(theories.objects().size());
  for (std::size_t object = 0; object < names.size(); ++object)
    names[object] = theories.objects().name(object);
  return std::tuple(groups, parts, names);
}

/// The verdicts on some theories, to which points are added a block at a time.
class Verdicts {
 public:
  Verdicts(std::size_t theories, std::uint8_t without) : criterion_{.without = without}, entries_(theories) {}

  void add(const Flat<const std::int64_t>& theories, const Flat<const std::int64_t>& objects,
           const std::map<std::string, Flat<const double>>& columns) {
    Values point;
    Outputs outputs;
    std::vector<std::pair<double*, const double*>> numbers;
    std::vector<std::pair<const CodeOutput*, const double*>> codes;
    for (const auto& [name, values] : columns) {
      if (values.size() != theories.size()) throw std::invalid_argument(name + " has the wrong length");
      if (const Parameter* input = known_parameters().find(name)) {
        numbers.emplace_back(&point[*input], values.data());
      } else if (const NumberOutput* number = find_number_output(name)) {
        numbers.emplace_back(&(outputs.*number->member), values.data());
      } else {
        codes.emplace_back(&code_output(name), values.data());
      }
    }
    for (std::size_t i = 0; i < theories.size(); ++i) {
      for (const auto& [target, values] : numbers) *target = values[i];
      for (const auto& [code, values] : codes) code->set(outputs, static_cast<std::int8_t>(values[i]));
      const Judgement judgement = judge_point(point, outputs, criterion_);
      Entry& entry = entries_.at(theories(i));
      entry.verdict.add(judgement, objects(i));
      if (judgement.causes != 0) entry.gravest = std::max(entry.gravest, outputs.status);
    }
  }

  /// Four numbers for each theory: its outcome; the gravest status among the points that rule it out; the
  /// first object to blame, or -1; and its doubts.
  void fill(const Flat<std::int16_t>& table) const {
    if (table.size() != 4 * entries_.size()) throw std::invalid_argument("the table has the wrong length");
    std::int16_t* row = table.data();
    for (const auto& [verdict, gravest] : entries_) {
      // An unstable theory is so for every object.
      const bool has_culprit =
          verdict.outcome() == Outcome::ruled_out && verdict.causes(0) == verdict.own_causes(0);
      std::size_t culprit = 0;
      while (has_culprit && verdict.own_causes(culprit) == 0) ++culprit;
      *row++ = static_cast<std::int16_t>(verdict.outcome());
      *row++ = static_cast<std::int16_t>(gravest);
      *row++ = has_culprit ? static_cast<std::int16_t>(culprit) : -1;
      *row++ = static_cast<std::int16_t>(verdict.doubts());
    }
  }

 private:
  struct Entry {
    TheoryVerdict verdict;
    Status gravest = Status::solved;
  };

  Criterion criterion_;
  std::vector<Entry> entries_;
};

}  // namespace

void bind_judging(nanobind::module_& module) {
  std::vector<std::string_view> judged(kJudgedInputs.begin(), kJudgedInputs.end());
  std::ranges::transform(code_outputs(), std::back_inserter(judged), &CodeOutput::name);
  judged.insert(judged.end(), kJudgedOutputs.begin(), kJudgedOutputs.end());
  module.attr("judged_names") = judged;
  module.attr("outcome_words") = std::vector(kOutcomeNames.begin(), kOutcomeNames.end());
  module.attr("doubt_words") = std::vector(doubt_names().begin(), doubt_names().end());
  module.attr("undeciding_caveats") = kUndecidingCaveats;
  std::vector<std::string_view> of_objects{kSourceInput};
  for (const Parameter& input : known_parameters()) {
    if (input.role() == Role::object) of_objects.push_back(input.name);
  }
  module.attr("object_input_names") = of_objects;
  std::vector<std::string_view> haloes;
  for (const SourceKind kind : built_in_sources()) {
    if (is_halo(kind)) haloes.push_back(definition_of(kind)->name);
  }
  module.attr("halo_names") = haloes;
  module.attr("varied_input_names") = std::vector(kVariedInputs.begin(), kVariedInputs.end());
  module.def("caveats_named", caveats_named);
  module.def("label_meant", [](std::string_view column, const std::vector<std::string>& labels,
                               std::string_view wanted) { return label_meant(column, labels, wanted); });
  module.attr("default_h") = Values().cosmology.h;
  module.def("number_meant", number_meant, nanobind::arg("name"), nanobind::arg("wanted"),
             nanobind::arg("h").none(), nanobind::arg("is_own_constant") = false);
  module.def("scale_of", [](std::vector<double> values) {
    return std::array{"linear", "log", "steps"}.at(static_cast<std::size_t>(scale_of(std::move(values))));
  });
  module.def("group_points", group_points);
  nanobind::class_<Verdicts>(module, "Verdicts")
      .def(nanobind::init<std::size_t, std::uint8_t>())
      .def("add", &Verdicts::add)
      .def("fill", &Verdicts::fill);
}

}  // namespace screenmap
