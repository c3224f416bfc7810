/// screenmap._core: the solver, the tables of names, and the one reader of input files. It has no MPI and no
/// HDF5.

#include <nanobind/nanobind.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include <functional>

#include "campaign/reader/values.hpp"
#include "physics/body/sizes.hpp"
#include "physics/classify.hpp"
#include "physics/constraints/constraint.hpp"
#include "physics/output_set.hpp"
#include "physics/theory/definition.hpp"
#include "python/bindings.hpp"
#include "screenmap/physics/errors.hpp"

namespace screenmap {
namespace {

namespace nb = nanobind;

template <class Predicate>
std::vector<std::string_view> inputs_where(Predicate wanted) {
  std::vector<std::string_view> names;
  for (const Parameter& input : known_parameters()) {
    if (wanted(input)) names.push_back(input.name);
  }
  return names;
}

void bind_tables(nb::module_& module) {
  nb::dict of_inputs, choices, numbers, codes, symbols;
  for (const Parameter& input : known_parameters()) {
    symbols[nb::cast(input.name)] = input.symbol;
    of_inputs[nb::cast(input.name)] = attributes(input.unit, input.meaning);
    if (!input.words.empty())
      choices[nb::cast(input.name)] = std::vector(input.words.begin(), input.words.end());
  }
  for (const NumberOutput& number : number_outputs()) {
    numbers[nb::cast(number.name)] = attributes(number.unit, number.meaning);
    symbols[nb::cast(number.name)] = number.symbol;
  }
  for (const CodeOutput& code : code_outputs()) {
    codes[nb::cast(code.name)] =
        nb::make_tuple(attributes("1", code.meaning), std::vector(code.words.begin(), code.words.end()),
                       code.kind == CodeKind::bits);
  }
  module.attr("inputs") = of_inputs;
  nb::dict tests;
  for (const Constraint& test : constraints()) tests[nb::cast(test.name)] = test.label;
  std::vector<std::string_view> profiles;
  for (const ProfileOutput& profile : all_profile_outputs()) profiles.push_back(profile.name);
  module.attr("profile_names") = profiles;
  Settings with_speeds;
  with_speeds.speed_profiles = true;
  std::vector<std::string_view> speeds;
  for (const ProfileOutput& profile : profile_outputs(with_speeds).subspan(profile_outputs().size()))
    speeds.push_back(profile.name);
  module.attr("speed_profile_names") = speeds;
  module.attr("test_labels") = tests;
  module.attr("symbols") = symbols;
  module.attr("input_words") = choices;
  module.attr("number_outputs") = numbers;
  module.attr("code_outputs") = codes;
}

void bind_nodes(nb::module_& module) {
  using Nodes = std::vector<const Node*>;
  const auto inside = nb::rv_policy::reference_internal;
  nb::class_<Node>(module, "Node")
      .def_prop_ro("is_scalar", [](const Node& node) { return node.kind == Node::Kind::scalar; })
      .def_prop_ro("is_map", [](const Node& node) { return node.kind == Node::Kind::map; })
      .def_ro("text", &Node::text)
      .def("find", &Node::find, inside)
      .def(
          "keys",
          [](const Node& node) {
            Nodes keys;
            for (const Node::Entry& entry : node.entries) keys.push_back(entry.key.get());
            return keys;
          },
          inside)
      .def("number", &Node::number)
      .def("numbers", [](const Node& node, std::string_view what,
                         std::uint64_t most) { return read_numbers(node, what, most); })
      .def("word", &Node::word)
      .def("expect_map", [](const Node& node, std::string_view what,
                            const std::vector<std::string_view>& keys) { node.expect_map(what, keys); })
      .def("refuse", [](const Node& node, std::string_view message) { refuse(node.place, message); });
  module.def("read_document", [](const std::filesystem::path& path) {
    return *parse_document(read_text(path, kMostDocumentBytes, {}), path.string());
  });
}

}  // namespace
}  // namespace screenmap

NB_MODULE(_core, module) {
  using namespace screenmap;
  const nb::exception<InputError> input_error(module, "InputError", PyExc_ValueError);
  module.attr("version") = SCREENMAP_VERSION;
  module.attr("input_names") = inputs_where([](const Parameter&) { return true; });
  module.attr("discrete_input_names") = inputs_where(std::mem_fn(&Parameter::is_discrete));
  module.attr("hubble_distance") = kHubbleDistance;
  module.attr("least_mass2") = kLeastMass2;
  module.attr("equation_input_names") =
      inputs_where([](const Parameter& input) { return input.use == Use::equation; });
  module.attr("optional_input_names") =
      inputs_where([](const Parameter& input) { return input.use == Use::optional; });
  nb::dict set_by_size;
  for (const Size& size : sizes())
    set_by_size[nb::cast(size.name)] = inputs_where([&](const Parameter& input) { return size.sets(input); });
  module.attr("set_by_size") = set_by_size;
  nb::dict theories;
  for (const SharedTheory& theory : built_in_theories()) {
    if (theory->has_own_field()) theories[nb::cast(theory->name())] = own_inputs(*theory);
  }
  module.attr("named_theories") = theories;
  module.attr("status_words") =
      std::vector(code_output("status").words.begin(), code_output("status").words.end());
  module.def("parse_number", parse_number);
  module.def("suggestion", [](std::string_view word, const std::vector<std::string_view>& known,
                              std::string_view otherwise) { return suggestion(word, known, otherwise); });
  bind_tables(module);
  bind_nodes(module);
  bind_solving(module);
  bind_judging(module);
  bind_stored_campaign(module);
  bind_formulas(module);
  bind_backgrounds(module);
}
