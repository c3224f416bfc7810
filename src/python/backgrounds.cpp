/// The background and the coefficients of a model file, for `derive`.

#include <nanobind/nanobind.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include "campaign/reader/jordan_entry.hpp"
#include "physics/theory/jordan/cosmos.hpp"
#include "physics/theory/jordan/forms/row.hpp"
#include "physics/theory/truncation.hpp"
#include "python/bindings.hpp"

namespace screenmap {
namespace {

namespace nb = nanobind;

/// A number as doubles that add up to it, since a Python float would lose the digits of a heavy field.
std::array<double, 5> parts_of(Precise number) {
  std::array<double, 5> parts{};
  for (double& part : parts) number = number - (part = static_cast<double>(number));
  return parts;
}

template <class Number, class Convert>
nb::tuple members_of(const jordan::State<Number>& s, Convert convert) {
  return nb::make_tuple(convert(s.H), convert(s.phi), convert(s.phi_dot), convert(s.H_dot),
                        convert(s.phi_ddot), convert(s.H_ddot), convert(s.phi_dddot));
}

nb::dict inputs_of(const jordan::Row& row) {
  Values point;
  point.equation = row.equation;
  nb::dict inputs;
  for (const Parameter& input : common_parameters()) {
    if (input.slot.part != Part::equation) continue;
    inputs[nb::cast(input.name)] =
        input.words.empty() ? nb::cast(point[input]) : nb::cast(input.spell(point[input]));
  }
  inputs["max_truncation"] = kTheoryTruncation;
  inputs["max_Q"] = row.max_Q;
  return inputs;
}

nb::dict describe_epoch(jordan::Cosmos& cosmos, const jordan::Moment& moment) {
  const jordan::Instant instant(cosmos.lagrangian(), moment);
  const jordan::Row row = row_at(instant, cosmos.universe());
  nb::dict forms;
  for (const auto& [part, form] :
       {std::pair("potential", row.potential), {"coupling", row.coupling}, {"kinetic", row.kinetic}}) {
    if (!form.name.empty()) forms[part] = nb::make_tuple(form.name, form.exponent);
  }
  nb::list dropped;
  for (const jordan::DroppedTerm& term : row.dropped) {
    const char* column = term.flag == &FieldEquation::dropped_field      ? "dropped_field"
                         : term.flag == &FieldEquation::dropped_gradient ? "dropped_gradient"
                                                                         : "dropped_curvature";
    dropped.append(nb::make_tuple(column, term.name, term.weight));
  }
  nb::dict epoch;
  epoch["inputs"] = inputs_of(row);
  epoch["forms"] = forms;
  epoch["dropped"] = dropped;
  epoch["oscillates"] = instant.oscillates;
  epoch["state"] = moment.on_minimum ? members_of(*moment.on_minimum, parts_of)
                                     : members_of(instant.state, std::identity());
  return epoch;
}

nb::dict history_of(const jordan::Action& action, const std::map<std::string, double>& constants,
                    double Omega_m0, double Omega_r0, const std::vector<double>& redshifts) {
  std::vector<double> values;
  for (const std::string& name : action.names()) values.push_back(constants.at(name));
  jordan::Cosmos cosmos(action, std::move(values), {Omega_m0, Omega_r0});
  std::vector<double> times{0};
  for (const double z : redshifts) times.push_back(-std::log1p(z));
  const jordan::Course course = cosmos.evolver().evolve(times);
  nb::list epochs;
  for (const jordan::Moment& moment : std::span(course.moments).subspan(1)) {
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
    epochs.append(describe_epoch(cosmos, moment));
  }
  nb::dict history;
  history["tuned"] = cosmos.tuned();
  history["hubble_today"] = course.moments.front().state.H;
  history["oscillation"] = course.oscillation;
  history["late_start"] = course.late_start;
  history["epochs"] = epochs;
  return history;
}

}  // namespace

void bind_backgrounds(nb::module_& module) {
  const nb::exception<jordan::Singular> singular(module, "Singular");
  nb::class_<jordan::Action>(module, "Action")
      .def("__init__", [](jordan::Action* place,
                          const Node& root) { new (place) jordan::Action(read_jordan_model(root)); })
      .def_prop_ro("start_z", [](const jordan::Action& action) { return action.model().start_z; })
      .def("history", history_of);
}

}  // namespace screenmap
