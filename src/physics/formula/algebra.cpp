#include "physics/formula/algebra.hpp"

namespace screenmap {
namespace {

/// From 1 up to this, a double less 1 is exact.
constexpr double kGreatestExactPower = 1e15;

}  // namespace

bool Expression::is_zero() const { return algebra->is_number(*this, 0); }
Expression Expression::by(std::string_view name) const { return algebra->derivative(*this, name); }

Expression Expression::with(std::string_view name, const Expression& value) const {
  return algebra->add(formula(),
                      [&](const std::string& word) { return word == name ? value : algebra->name(word); });
}

Formula Expression::formula() const {
  std::vector<int> places;
  Formula made{.terms = algebra->terms_of({this, 1}, places)};
  made.offsets.resize(made.terms.size());
  return made;
}

Expression operator+(const Expression& a, const Expression& b) {
  return a.algebra->apply(Operation::add, a, b);
}
Expression operator-(const Expression& a, const Expression& b) {
  return a.algebra->apply(Operation::subtract, a, b);
}
Expression operator*(const Expression& a, const Expression& b) {
  return a.algebra->apply(Operation::multiply, a, b);
}
Expression operator/(const Expression& a, const Expression& b) {
  return a.algebra->apply(Operation::divide, a, b);
}
Expression operator*(double factor, const Expression& a) { return a.algebra->number(factor) * a; }
Expression operator-(const Expression& a) { return a.algebra->apply(Operation::negate, a); }

Expression Algebra::intern(Term term) {
  const auto [place, is_new] = known_.try_emplace(
      {term.operation, term.left, term.right, term.number, term.name}, static_cast<int>(terms_.size()));
  if (is_new) terms_.push_back(std::move(term));
  return {this, place->second};
}

Expression Algebra::number(double value) { return intern({.number = value + 0.0}); }
Expression Algebra::name(std::string_view word) {
  return intern({.operation = Operation::name, .name = std::string(word)});
}

bool Algebra::is_number(const Expression& expression, double value) const {
  return expression.term >= 0 && terms_[expression.term].operation == Operation::number &&
         terms_[expression.term].number == value;
}

Expression Algebra::apply(Operation operation, const Expression& left, const Expression& right) {
  switch (operation) {
    case Operation::add:
      if (left.is_zero() || right.is_zero()) return left.is_zero() ? right : left;
      break;
    case Operation::subtract:
      if (left.is_zero() || right.is_zero()) return right.is_zero() ? left : -right;
      // A whole power falls to zero as it is differentiated.
      if (const double power = terms_[left.term].number;
          is_number(right, 1) && power >= 1 && power <= kGreatestExactPower)
        return number(power - 1);
      break;
    case Operation::multiply:
      if (left.is_zero() || is_number(right, 1)) return left;
      if (right.is_zero() || is_number(left, 1)) return right;
      break;
    case Operation::divide:
    case Operation::negate:
      if (left.is_zero() || is_number(right, 1)) return left;
      break;
    case Operation::power:
      if (right.is_zero() || is_number(right, 1)) return right.is_zero() ? number(1) : left;
      break;
    default:
      break;
  }
  return intern({operation, left.term, right.term});
}

Expression Algebra::add(const Formula& formula, const Meaning& meaning) {
  std::vector<Expression> made;
  const auto operand = [&](int place) { return place < 0 ? Expression{} : made[place]; };
  for (const Term& term : formula.terms) {
    made.push_back(term.operation == Operation::name ? meaning(term.name)
                   : term.left < 0                   ? intern(term)
                                   : apply(term.operation, operand(term.left), operand(term.right)));
  }
  return made.back();
}

Expression Algebra::derivative(const Expression& of, std::string_view variable) {
  const std::pair key(of.term, std::string(variable));
  if (const auto found = derivatives_.find(key); found != derivatives_.end()) return {this, found->second};
  const Expression made = differentiate(of, variable);
  derivatives_[key] = made.term;
  return made;
}

Expression Algebra::differentiate(const Expression& of, std::string_view variable) {
  const Term term = terms_[of.term];
  if (term.left < 0) return number(term.name == variable ? 1 : 0);
  const Expression one = number(1);
  const Expression a{this, term.left};
  const Expression b{this, term.right};
  const Expression da = a.by(variable);
  const Expression db = term.right < 0 ? number(0) : b.by(variable);
  if (da.is_zero() && db.is_zero()) return da;
  switch (term.operation) {
    case Operation::multiply:
      return da * b + a * db;
    case Operation::divide:
      return (da - of * db) / b;
    case Operation::power:
      // n xⁿ⁻¹, and not n xⁿ/x, has a value at x = 0.
      if (db.is_zero()) return b * apply(Operation::power, a, b - one) * da;
      return of * (db * apply(Operation::log, a) + b * da / a);
    case Operation::exp:
      return of * da;
    case Operation::log:
      return da / a;
    case Operation::sqrt:
      return da / (2 * of);
    case Operation::sin:
      return apply(Operation::cos, a) * da;
    case Operation::cos:
      return -apply(Operation::sin, a) * da;
    case Operation::tan:
      return (one + of * of) * da;
    case Operation::sinh:
      return apply(Operation::cosh, a) * da;
    case Operation::cosh:
      return apply(Operation::sinh, a) * da;
    case Operation::tanh:
      return (one - of) * (one + of) * da;
    case Operation::atan:
      return da / (one + a * a);
    default:
      return apply(term.operation, da, term.right < 0 ? Expression{} : db);
  }
}

std::vector<Term> Algebra::terms_of(std::span<const Expression> wanted, std::vector<int>& places) const {
  std::vector<bool> is_needed(terms_.size());
  for (const Expression& each : wanted) is_needed[each.term] = true;
  for (std::size_t i = terms_.size(); i-- > 0;) {
    for (const int operand : {terms_[i].left, terms_[i].right}) {
      if (is_needed[i] && operand >= 0) is_needed[operand] = true;
    }
  }
  std::vector<Term> kept;
  std::vector<int> moved(terms_.size());
  for (std::size_t i = 0; i < terms_.size(); ++i) {
    if (!is_needed[i]) continue;
    moved[i] = static_cast<int>(kept.size());
    Term& term = kept.emplace_back(terms_[i]);
    for (int* operand : {&term.left, &term.right}) {
      if (*operand >= 0) *operand = moved[*operand];
    }
  }
  places.clear();
  for (const Expression& each : wanted) places.push_back(moved[each.term]);
  return kept;
}

}  // namespace screenmap
