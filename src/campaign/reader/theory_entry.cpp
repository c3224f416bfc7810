#include "campaign/reader/theory_entry.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "campaign/reader/jordan_entry.hpp"
#include "formats/boltzmann/hi_class.hpp"
#include "physics/theory/typed/formulas.hpp"

namespace screenmap {
namespace {

SharedTheory theory_named(const Node& node) {
  const std::string& name = node.word("theory");
  if (SharedTheory theory = find_theory(name)) return theory;
  std::vector<std::string_view> names;
  for (const SharedTheory& theory : built_in_theories()) names.push_back(theory->name());
  refuse(node.place,
         fmt::format(
             "unknown theory {}.{}", quoted_briefly(name),
             suggestion(name, names,
                        fmt::format(" Write {}, formulas such as {{f: R + a*R^2}}, or {{hi_class: FILE}}.",
                                    fmt::join(names, ", ")))));
}

constexpr auto kTheoryKeys =
    std::to_array<std::string_view>({"V", "A", "K", "f", "units", "minimum_near", "domain", "hi_class"});

/// Reads the formulas of one theory, and remembers where each stands.
class FormulaReader {
 public:
  explicit FormulaReader(const Node& theory) : theory_(theory) {}

  SharedTheory read() {
    for (const auto& [key, member] : kFormulaKeys) {
      if (const Node* node = theory_.find(key)) add_formula(key, *node, member);
    }
    if (const Node* units = theory_.find("units")) {
      if (units->text != "eV" && units->text != "cosmic")
        refuse(units->place, fmt::format("units is {}: write cosmic, for 8 pi G = H0 = 1, or eV.",
                                         quoted_briefly(units->text)));
      formulas_.is_in_eV = units->text == "eV";
    }
    if (const Node* domain = theory_.find("domain")) read_domain(*domain);
    check_keys();
    if (const std::optional<FormulaFault> fault = fault_of(formulas_)) {
      const Typed& source = *std::ranges::find(sources_, fault->formula, &Typed::member);
      blame_formula(source.key, *source.node, fault->error);
    }
    check_start();
    return typed_theory(std::move(formulas_));
  }

 private:
  using Member = std::optional<Formula> TheoryFormulas::*;
  struct Typed {
    Member member;
    std::string_view key;
    const Node* node;
  };

  void add_formula(std::string_view key, const Node& node, Member member) {
    formulas_.*member = read_formula(key, node);
    sources_.push_back({member, key, &node});
  }

  void read_domain(const Node& domain) {
    if (domain.kind != Node::Kind::list || domain.items.size() != 2)
      refuse(domain.place, "domain must be [LOW, HIGH]. Write -inf or inf for an end that is open.");
    const double low = parse_number(domain.items[0]->text).value_or(kNaN);
    const double high = parse_number(domain.items[1]->text).value_or(kNaN);
    if (low >= high || low == kInfinity || high == -kInfinity)
      refuse(domain.place, "domain is empty: write its lower end first.");
    if (!std::isinf(low)) add_formula("domain", *domain.items[0], &TheoryFormulas::low);
    if (!std::isinf(high)) add_formula("domain", *domain.items[1], &TheoryFormulas::high);
  }

  void check_keys() const {
    const bool has_scalar = formulas_.V || formulas_.A || formulas_.K;
    if (formulas_.f && has_scalar)
      refuse(theory_.find("f")->place,
             "f is the whole theory, and cannot stand beside V, A or K: remove it, or remove them.");
    if (!formulas_.f && !has_scalar)
      refuse(theory_.place,
             "theory has no formula: give it V, A or K, or else f, or K, G3, G4 and start, or write "
             "{hi_class: FILE}.");
    if (formulas_.f && !formulas_.f->holds("R") && !formulas_.f->holds("phi"))
      refuse(theory_.find("f")->place, "f does not hold R: write the whole function, such as R + a*R^2.");
    if (has_scalar && !(formulas_.A && formulas_.A->holds("phi")) && theory_.find("A") != nullptr)
      refuse(theory_.find("A")->place,
             "A does not hold phi, so matter would not feel the field: write the whole factor, such as "
             "exp(beta*phi/Mpl).");
  }

  void check_start() const {
    if (formulas_.has_potential()) {
      if (!formulas_.f && !formulas_.minimum_near)
        refuse(theory_.place,
               "a theory with a potential, or with a coupling that runs, needs minimum_near: give the value "
               "of phi at "
               "which the field is let go, to roll to its minimum.");
      return;
    }
    for (const std::string_view key : {"minimum_near", "domain"}) {
      if (const Node* node = theory_.find(key))
        refuse(
            node->place,
            fmt::format(
                "{} has no effect, since with a constant V and coupling the field rolls for ever: remove it.",
                key));
    }
  }

  const Node& theory_;
  TheoryFormulas formulas_;
  std::vector<Typed> sources_;
};

}  // namespace

void blame_formula(std::string_view key, const Node& node, const FormulaError& error) {
  refuse(node.place, fmt::format("{} {}\n{}", key, error.what(), point_at(node.text, error.offset)));
}

Formula read_formula(std::string_view key, const Node& node) {
  if (node.kind != Node::Kind::scalar || node.text.empty())
    refuse(node.place, fmt::format("{} must be one formula. To vary it, give it a constant, and make that "
                                   "an axis under 'parameters'.",
                                   key));
  try {
    return parse_formula(node.text);
  } catch (const FormulaError& error) {
    blame_formula(key, node, error);
  }
}

TheoryEntry read_theory(const Node& node, const std::filesystem::path& folder, Notes& notes) {
  if (node.kind != Node::Kind::map) return {theory_named(node)};
  if (is_in_jordan_frame(node)) return read_jordan_theory(node, folder, notes);
  node.expect_map("theory", kTheoryKeys);
  const Node* name = node.find("hi_class");
  if (name == nullptr) return {FormulaReader(node).read()};
  if (node.entries.size() > 1)
    refuse(node.place, "a hi_class file is the whole theory: remove it, or remove the other keys.");
  const std::filesystem::path path = folder / name->word("hi_class");
  std::ifstream stream = open_input(path, name->place);
  HiClassFile file = parse_hi_class(stream, path.string(), notes);
  return {tabulated_theory(std::move(file.background)), file.h, file.lost_vainshtein_noise};
}

}  // namespace screenmap
