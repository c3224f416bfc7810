/// Solving from Python: one point, or arrays of them.

#include <nanobind/ndarray.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <cmath>

#include "campaign/reader/reader.hpp"
#include "campaign/reader/values.hpp"
#include "physics/seed/seed.hpp"
#include "predict/outer_study.hpp"
#include "python/bindings.hpp"
#include "python/kept_solver.hpp"
#include "python/keywords.hpp"

namespace screenmap {
namespace {

namespace nb = nanobind;

template <class Value, std::size_t Rank>
using Array = nb::ndarray<Value, nb::ndim<Rank>, nb::c_contig, nb::device::cpu>;
using Radii = std::optional<std::vector<double>>;

nb::str python_text(std::string_view text) { return nb::str(text.data(), text.size()); }

/// Asks `settings` for `radii`, which may be in any order and may repeat. Returns the place of each.
std::vector<std::size_t> ask_for(const std::vector<double>& radii, Settings& settings) {
  std::vector<double> distinct = radii;
  // NaN cannot be sorted, and is left to be refused.
  if (std::ranges::none_of(radii, [](double x) { return std::isnan(x); })) std::ranges::sort(distinct);
  distinct.erase(std::unique(distinct.begin(), distinct.end()), distinct.end());
  const auto& ascending = settings.profile_radii = checked_radii(std::move(distinct), {});
  std::vector<std::size_t> places(radii.size());
  std::ranges::transform(radii, places.begin(), [&](double x) {
    return std::ranges::lower_bound(ascending, x) - ascending.begin();
  });
  return places;
}

/// Copies a profile from the solver's order of the radii into the caller's.
void copy_profile(const double* profile, std::span<const std::size_t> places, double* out) {
  std::ranges::transform(places, out, [&](std::size_t place) { return profile[place]; });
}

template <class Declared>
std::vector<std::string_view> names_in(const std::vector<const Declared*>& list) {
  std::vector<std::string_view> names(list.size());
  std::ranges::transform(list, names.begin(), &Declared::name);
  return names;
}

nb::object input_value(const Parameter& input, const Values& point) {
  const double value = point[input];
  return input.words.empty() ? nb::cast(value) : nb::cast(input.spell(value));
}

nb::object code_value(const CodeOutput& code, std::int8_t value) {
  if (value == kUndefined) return nb::none();
  if (code.kind == CodeKind::truth) return nb::bool_(value != 0);
  if (code.kind == CodeKind::choice) return nb::cast(code.spell(value));
  nb::list words;
  for (std::size_t bit = 0; bit < code.words.size(); ++bit) {
    if (((value >> bit) & 1) != 0) words.append(code.words[bit]);
  }
  return words;
}

/// One point with its results. To make Python objects of them all takes a third as long as a solve, so each
/// is made when it is asked for.
class Solved {
 public:
  Solved(const nb::dict& keywords, const nb::callable& spell, const Radii& asked)
      : reading_(read_keywords(keywords, spell)) {
    Settings& settings = reading_.campaign.settings;
    if (asked) places_ = ask_for(*asked, settings);
    profiles_.resize(reading_.campaign.profile_values());
    KeptSolver solver(reading_.campaign);
    const nb::gil_scoped_release others_may_run;
    outputs_ = solver.solve(reading_.campaign.point(0), profiles_);
  }

  [[nodiscard]] const std::vector<std::string>& warnings() const { return reading_.warnings; }

  [[nodiscard]] nb::dict inputs_used() const {
    const Values point = reading_.campaign.point(0);
    nb::dict values;
    for (const Parameter* input : reading_.campaign.inputs_in_use())
      values[python_text(input->name)] = input_value(*input, point);
    values[python_text(kSourceInput)] = source_name(point.body.source, point.seed.is_evolved);
    return values;
  }

  /// An output that was not chosen costs a second solve, the first time that one is read.
  [[nodiscard]] nb::object output(std::string_view name) {
    if (Campaign& campaign = reading_.campaign; !campaign.outputs.has(name)) {
      Campaign fuller = campaign;
      fuller.outputs = with_every_number(OutputSet::usual({}));
      fuller.outputs.profiles = campaign.outputs.profiles;
      outputs_ = KeptSolver(fuller).solve(campaign.point(0), {});
      campaign = std::move(fuller);
    }
    if (const NumberOutput* number = find_number_output(name)) return nb::cast(outputs_.*number->member);
    const CodeOutput& code = code_output(name);
    return code_value(code, code.get(outputs_));
  }

  /// The radii and each profile, as the bytes of their doubles.
  [[nodiscard]] nb::dict profiles() const {
    const Settings& settings = reading_.campaign.settings;
    const std::size_t length = settings.profile_radii.size();
    std::vector<double> row(places_ ? places_->size() : length);
    nb::dict rows;
    const auto add = [&](std::string_view name, const double* values) {
      if (places_) copy_profile(values, *places_, row.data());
      rows[python_text(name)] = nb::bytearray(places_ ? row.data() : values, row.size() * sizeof(double));
    };
    add("x", settings.profile_radii.data());
    const std::vector<const ProfileOutput*>& chosen = reading_.campaign.outputs.profiles;
    for (std::size_t i = 0; i < chosen.size(); ++i) add(chosen[i]->name, profiles_.data() + i * length);
    return rows;
  }

 private:
  Reading reading_;
  std::optional<std::vector<std::size_t>> places_;  ///< none for the default radii
  std::vector<double> profiles_;
  Outputs outputs_;
};

/// Points that differ only in numbers. Several threads may solve their own ranges of them at once.
class Points {
 public:
  Points(const nb::dict& keywords, const nb::callable& spell,
         const std::map<std::string, Array<const double, 1>>& arrays, const Radii& asked) {
    const std::vector<std::string> words = words_of(keywords, spell);
    std::vector<NamedArray> columns;
    columns.reserve(arrays.size());
    for (const auto& [name, array] : arrays)
      columns.push_back({name, {array.data(), array.data() + array.size()}});
    const nb::gil_scoped_release others_may_run;
    reading_ = parse_assignments(words, std::move(columns));
    // Without radii the settings keep the default ones, since a mesh may depend on them.
    if (asked) places_ = ask_for(*asked, reading_.campaign.settings);
    for (const Parameter* input : campaign().inputs_in_use()) {
      if (!arrays.contains(std::string(input->name)))
        (campaign().varies(*input) ? derived_ : fixed_).push_back(input);
    }
  }

  [[nodiscard]] std::uint64_t size() const { return campaign().size(); }
  [[nodiscard]] const std::vector<std::string>& warnings() const { return reading_.warnings; }

  /// What all the points share, under the names that a results file has for it.
  [[nodiscard]] nb::dict shared() const {
    const Values first = campaign().point(0);
    nb::dict values;
    values["theory"] = campaign().theory->name();
    if (campaign().theory->names_field()) values["field_variable"] = campaign().theory->field_variable();
    if (campaign().theory->is_typed()) values["formulas"] = campaign().theory->spelling();
    if (campaign().evolves) values["evolve"] = 1;
    if (campaign().settings.has_shells) values["shell_tolerance"] = campaign().settings.shell_tolerance;
    values["tolerance"] = campaign().settings.tolerance;
    for (const Parameter* input : fixed_) values[python_text(input->name)] = input_value(*input, first);
    values[python_text(kSourceInput)] = source_name(first.body.source, first.seed.is_evolved);
    return values;
  }

  /// The inputs that follow from the others, such as the coefficients of a theory.
  [[nodiscard]] std::vector<std::string_view> derived() const { return names_in(derived_); }

  /// The names of the numbers and of the codes that were chosen.
  [[nodiscard]] std::vector<std::string_view> numbers() const { return names_in(campaign().outputs.numbers); }
  [[nodiscard]] std::vector<std::string_view> codes() const { return names_in(campaign().outputs.codes); }

  /// The unit and the meaning of each profile, by name.
  [[nodiscard]] nb::dict profiles() const {
    nb::dict described;
    for (const ProfileOutput* profile : campaign().outputs.profiles)
      described[python_text(profile->name)] = nb::make_tuple(profile->unit, profile->meaning);
    return described;
  }

  /// Fills the columns from `first` up to `last`. The rows are the number outputs and then `derived`, the
  /// codes, and the profiles.
  void solve(std::uint64_t first, std::uint64_t last, const Array<double, 2>& numbers,
             const Array<std::int8_t, 2>& codes, const Array<double, 3>& profiles) const {
    const OutputSet& chosen = campaign().outputs;
    const auto fits = [&](const auto& array, std::size_t rows) {
      return array.shape(0) == rows && array.shape(1) == size();
    };
    if (last > size() || !fits(numbers, chosen.numbers.size() + derived_.size()) ||
        !fits(codes, chosen.codes.size()) || !fits(profiles, chosen.profiles.size()) ||
        profiles.shape(2) != places_.size())
      throw std::invalid_argument("the arrays do not fit the points");

    KeptSolver solver(campaign(), [this] {
      if (is_cancelled_) throw std::runtime_error("the points were cancelled");
    });
    const nb::gil_scoped_release others_may_run;
    const std::size_t length = places_.empty() ? 0 : campaign().settings.profile_radii.size();
    std::vector<double> curves(length * profiles.shape(0));
    for (std::uint64_t index = first; index < last; ++index) {
      const Values point = campaign().point(index);
      const Outputs outputs = solver.solve(point, curves);
      std::size_t row = 0;
      for (const NumberOutput* number : chosen.numbers) numbers(row++, index) = outputs.*number->member;
      for (const Parameter* input : derived_) numbers(row++, index) = point[*input];
      for (row = 0; row < chosen.codes.size(); ++row) codes(row, index) = chosen.codes[row]->get(outputs);
      for (row = 0; row < profiles.shape(0) && length > 0; ++row)
        copy_profile(&curves[row * length], places_, &profiles(row, index, 0));
    }
  }

  /// Makes the threads that are in `solve` throw, even in the middle of a point.
  void cancel() { is_cancelled_ = true; }

 private:
  [[nodiscard]] const Campaign& campaign() const { return reading_.campaign; }

  Reading reading_;
  std::vector<std::size_t> places_;
  std::vector<const Parameter*> fixed_;
  std::vector<const Parameter*> derived_;
  bool is_cancelled_ = false;  ///< the GIL guards it
};

nb::tuple study_outer(const nb::dict& keywords, const nb::callable& spell, const std::vector<double>& radii,
                      const std::vector<double>& outer_radii) {
  Campaign campaign = parse_assignments(words_of(keywords, spell)).campaign;
  campaign.settings.profile_radii = checked_radii(radii, {});
  const OuterStudy study = study_outer_radius(campaign.point(0), campaign.settings, outer_radii);
  return nb::make_tuple(study.own_radius, study.own_field, study.fields);
}

}  // namespace

void bind_solving(nb::module_& module) {
  nb::class_<Solved>(module, "Solved")
      .def(nb::init<const nb::dict&, const nb::callable&, const Radii&>(), nb::arg("keywords"),
           nb::arg("spell"), nb::arg("radii").none())
      .def_prop_ro("warnings", &Solved::warnings)
      .def("inputs", &Solved::inputs_used)
      .def("output", &Solved::output)
      .def("profiles", &Solved::profiles);
  module.def("study_outer_radius", study_outer);
  nb::class_<Points>(module, "Points")
      .def(nb::init<const nb::dict&, const nb::callable&,
                    const std::map<std::string, Array<const double, 1>>&, const Radii&>(),
           nb::arg("keywords"), nb::arg("spell"), nb::arg("arrays"), nb::arg("radii").none())
      .def_prop_ro("size", &Points::size)
      .def_prop_ro("warnings", &Points::warnings)
      .def_prop_ro("shared", &Points::shared)
      .def_prop_ro("numbers", &Points::numbers)
      .def_prop_ro("codes", &Points::codes)
      .def_prop_ro("derived", &Points::derived)
      .def_prop_ro("profiles", &Points::profiles)
      .def("cancel", &Points::cancel)
      .def("solve", &Points::solve, nb::arg("first"), nb::arg("last"), nb::arg("numbers").noconvert(),
           nb::arg("codes").noconvert(), nb::arg("profiles").noconvert());
}

}  // namespace screenmap
