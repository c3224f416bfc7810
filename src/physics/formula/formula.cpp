#include "physics/formula/formula.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <limits>
#include <optional>
#include <span>
#include <utility>

namespace screenmap {
namespace {

constexpr std::string_view kGrammar =
    "use numbers, names, + - * / ^ and matching round brackets, and write every product with *.";

/// So many characters to either side of a fault fit a terminal's line.
constexpr std::size_t kShownAroundFault = 36;

bool continues_character(char byte) { return (static_cast<unsigned char>(byte) & 0xC0) == 0x80; }

struct Character {
  char32_t code;
  std::size_t bytes;
};

/// A byte that is not UTF-8 is the replacement character, and the end of the text is a zero of no bytes.
Character character_at(std::string_view text, std::size_t at) {
  if (at >= text.size()) return {0, 0};
  const auto lead = static_cast<unsigned char>(text[at]);
  if (lead < 0x80) return {lead, 1};
  const std::size_t bytes = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
  if (lead < 0xC2 || lead > 0xF4 || at + bytes > text.size()) return {U'\uFFFD', 1};
  char32_t code = lead & (0x7FU >> bytes);
  for (const char byte : text.substr(at + 1, bytes - 1)) {
    if (!continues_character(byte)) return {U'\uFFFD', 1};
    code = code << 6U | (static_cast<unsigned char>(byte) & 0x3FU);
  }
  const bool is_overlong = code < (bytes == 4 ? 0x10000U : bytes == 3 ? 0x800U : 0x80U);
  return is_overlong || (code >= 0xD800 && code < 0xE000) || code > 0x10FFFF ? Character{U'\uFFFD', 1}
                                                                             : Character{code, bytes};
}

bool is_decimal(char32_t c) { return c >= '0' && c <= '9'; }

bool is_blank_character(char32_t c) {
  return c == ' ' || (c >= '\t' && c <= '\r') || c == 0xA0 || (c >= 0x2000 && c <= 0x200A) || c == 0x202F;
}

/// Letters of the alphabets, with subscripts and the letter-like symbols of mathematics.
bool is_of_name(char32_t c) {
  static constexpr auto kLetters = std::to_array<std::pair<char32_t, char32_t>>({{'A', 'Z'},
                                                                                 {'_', '_'},
                                                                                 {'a', 'z'},
                                                                                 {0xB5, 0xB5},
                                                                                 {0xC0, 0xD6},
                                                                                 {0xD8, 0xF6},
                                                                                 {0xF8, 0x2AF},
                                                                                 {0x386, 0x1FFF},
                                                                                 {0x2080, 0x2089},
                                                                                 {0x2090, 0x209C},
                                                                                 {0x2102, 0x2138},
                                                                                 {0x3040, 0xD7FF},
                                                                                 {0x1D400, 0x1D7CB}});
  return std::ranges::any_of(kLetters, [&](const auto& span) { return c >= span.first && c <= span.second; });
}

std::span<const std::string_view> function_names() {
  return std::span(kOperationNames).subspan(static_cast<std::size_t>(Operation::exp));
}

std::optional<Operation> function_named(std::string_view name) {
  const auto found = std::ranges::find(function_names(), name == "ln" ? "log" : name);
  if (found == function_names().end()) return std::nullopt;
  return static_cast<Operation>(&*found - kOperationNames.data());
}

struct Token {
  /// A sign stands for itself.
  static constexpr char kNumber = '0', kName = 'a', kEnd = '$';

  char kind;
  std::size_t offset;
  std::string word{};
  double number = 0;
  bool is_superscript = false;
};

Token read_number_token(std::string_view text, std::size_t& at) {
  Token token{Token::kNumber, at};
  const auto is_digit_at = [&](std::size_t i) { return is_decimal(character_at(text, i).code); };
  const auto is_one_of = [&](std::size_t i, std::string_view signs) {
    return i < text.size() && signs.find(text[i]) != std::string_view::npos;
  };
  const auto take_digits = [&] {
    while (is_digit_at(at)) token.word += text[at++];
  };
  take_digits();
  if (is_one_of(at, ".")) token.word += text[at++];
  take_digits();
  // Fortran's d marks an exponent too, and a pasted one may have a Unicode minus.
  const Character sign = character_at(text, at + 1);
  const bool is_negative = sign.code == '-' || sign.code == U'−' || sign.code == U'–';
  const std::size_t digits = at + 1 + (is_negative || sign.code == '+' ? sign.bytes : 0);
  if (is_one_of(at, "eEdD") && is_digit_at(digits)) {
    token.word += is_negative ? "e-" : "e";
    at = digits;
    take_digits();
  }
  if (std::from_chars(token.word.data(), token.word.data() + token.word.size(), token.number).ec !=
      std::errc())
    throw FormulaError("has a number that is too large or too small: keep it from 1e-300 to 1e300.",
                       token.offset);
  return token;
}

constexpr std::u32string_view kSuperscripts = U"⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺";

/// A run of superscripts is one exponent, as in 10⁻²⁴.
void read_superscript(std::string_view text, std::size_t& at, std::vector<Token>& tokens) {
  const std::size_t start = at;
  std::string plain;
  for (Character next{}; next = character_at(text, at), kSuperscripts.find(next.code) != kSuperscripts.npos;
       at += next.bytes)
    plain += "0123456789-+"[kSuperscripts.find(next.code)];
  tokens.push_back({'^', start});
  std::size_t digits = 0;
  if (!is_decimal(plain.front())) tokens.push_back({plain[digits++], start});
  if (digits == plain.size() || plain.find_first_of("-+", digits) != std::string::npos)
    throw FormulaError("has a superscript that is no whole number: write the power with ^(...).", start);
  if (plain.size() > std::numeric_limits<double>::digits10)
    throw FormulaError("has a superscript that is too large: lower it.", start);
  tokens.push_back({Token::kNumber, start, "", read_number_token(plain, digits).number, true});
}

std::vector<Token> tokens_of(std::string_view text) {
  static constexpr std::u32string_view kSpelt = U"+-*/^()−–×·";
  static constexpr std::string_view kMeant = "+-*/^()--**";
  std::vector<Token> tokens;
  for (std::size_t at = 0; at < text.size();) {
    const auto [code, bytes] = character_at(text, at);
    if (is_decimal(code) || (code == '.' && is_decimal(character_at(text, at + 1).code))) {
      tokens.push_back(read_number_token(text, at));
      continue;
    }
    if (kSuperscripts.find(code) != kSuperscripts.npos) {
      read_superscript(text, at, tokens);
      continue;
    }
    const std::size_t start = std::exchange(at, at + bytes);
    if (is_of_name(code)) {
      for (Character next{}; next = character_at(text, at), is_of_name(next.code) || is_decimal(next.code);)
        at += next.bytes;
      const std::string_view word = text.substr(start, at - start);
      tokens.push_back({Token::kName, start,
                        std::string(word == "φ" || word == "ϕ" ? "phi"
                                    : word == "π"              ? "pi"
                                                               : word)});
    } else if (text.substr(start).starts_with("**")) {
      tokens.push_back({'^', start});
      ++at;
    } else if (const std::size_t sign = kSpelt.find(code); sign != std::u32string_view::npos) {
      tokens.push_back({kMeant[sign], start});
    } else if (code == '[' && !tokens.empty() && tokens.back().kind == Token::kName) {
      throw FormulaError(
          "has square brackets, as Mathematica writes them: write exp(...) for Exp[...] and for E^(...), "
          "every function in lower case, and every product with *.",
          start);
    } else if (!is_blank_character(code)) {
      const bool is_shown = code > ' ' && code != U'\uFFFD' && (code < 0x7F || code > 0xA0);
      throw FormulaError(
          fmt::format("holds {}, which has no meaning in a formula: {}",
                      is_shown ? fmt::format("'{}'", text.substr(start, bytes)) : "a character", kGrammar),
          start);
    }
  }
  tokens.push_back({Token::kEnd, text.size()});
  return tokens;
}

/// Recursive descent. Each rule returns the index of its term.
class FormulaParser {
 public:
  explicit FormulaParser(std::string_view text) : tokens_(tokens_of(text)), formula_{std::string(text)} {}

  Formula parse() {
    sum();
    expect(Token::kEnd);
    return std::move(formula_);
  }

 private:
  [[nodiscard]] const Token& next() const { return tokens_[position_]; }
  const Token& take() { return tokens_[position_++]; }

  [[noreturn]] void fail() const {
    throw FormulaError(fmt::format("is not a formula: {}", kGrammar), next().offset);
  }
  void expect(char kind) {
    if (next().kind != kind) fail();
    ++position_;
  }
  static void check_depth(int depth, const Token& token) {
    if (depth > kMostFormulaDepth)
      throw FormulaError(
          fmt::format("is over {} operations deep, which is the limit: simplify it.", kMostFormulaDepth),
          token.offset);
  }

  int add(const Token& token, Term term) {
    const auto depth_of = [&](int operand) { return operand < 0 ? -1 : depths_[operand]; };
    depths_.push_back(1 + std::max(depth_of(term.left), depth_of(term.right)));
    check_depth(depths_.back(), token);
    formula_.terms.push_back(std::move(term));
    formula_.offsets.push_back(token.offset);
    return static_cast<int>(depths_.size()) - 1;
  }

  int sum() {
    int left = product();
    while (next().kind == '+' || next().kind == '-') {
      const Token& sign = take();
      left = add(sign, {sign.kind == '+' ? Operation::add : Operation::subtract, left, product()});
    }
    return left;
  }

  int product() {
    int left = signed_power();
    while (next().kind == '*' || next().kind == '/') {
      const Token& sign = take();
      left = add(sign, {sign.kind == '*' ? Operation::multiply : Operation::divide, left, signed_power()});
    }
    return left;
  }

  /// Every cycle of the rules passes through here, so this bounds the recursion.
  int signed_power() {
    check_depth(nesting_++, next());
    int term = 0;
    if (next().kind == '+' || next().kind == '-') {
      const Token& sign = take();
      term = signed_power();
      if (sign.kind == '-') term = add(sign, {Operation::negate, term});
    } else if (term = atom(); next().kind == '^') {
      if (tokens_[position_ - 1].is_superscript)
        throw FormulaError("has a power of a superscript, which can be read in two ways: add brackets.",
                           next().offset);
      const Token& sign = take();
      term = add(sign, {Operation::power, term, signed_power()});
    }
    --nesting_;
    return term;
  }

  int bracket() {
    expect('(');
    const int term = sum();
    expect(')');
    return term;
  }

  int atom() {
    if (next().kind != Token::kNumber && next().kind != Token::kName) return bracket();
    const Token& token = take();
    if (token.kind == Token::kNumber) return add(token, {.number = token.number});
    const std::optional<Operation> function = function_named(token.word);
    if (function && next().kind == '(') return add(token, {*function, bracket()});
    if (function)
      throw FormulaError(fmt::format("has '{0}' with no argument: write {0}(...).", token.word),
                         token.offset);
    if (next().kind == '(')
      throw FormulaError(
          fmt::format("calls '{}', which is not a function: write a product with *, or use one of ln, {}.",
                      token.word, fmt::join(function_names(), ", ")),
          token.offset);
    return add(token, token.word == "pi" ? Term{Operation::pi}
                                         : Term{.operation = Operation::name, .name = token.word});
  }

  std::vector<Token> tokens_;
  std::size_t position_ = 0;
  int nesting_ = 0;
  Formula formula_;
  std::vector<int> depths_;
};

Dependence dependence_of(Operation operation, Dependence left, Dependence right) {
  using enum Dependence;
  const auto is_linear = [](Dependence kind) { return kind <= linear; };
  const auto is_exponential = [](Dependence kind) { return kind == none || kind == exponential; };
  if (left == none && right == none) return none;
  switch (operation) {
    case Operation::add:
    case Operation::subtract:
      if (left == proportional && right == proportional) return proportional;
      return is_linear(left) && is_linear(right) ? linear : general;
    case Operation::multiply:
    case Operation::divide:
      if (is_exponential(left) && is_exponential(right)) return exponential;
      if (right == none) return left;
      return left == none && operation == Operation::multiply ? right : general;
    case Operation::negate:
      return left;
    case Operation::power:
      return (left == exponential && right == none) || (left == none && is_linear(right)) ? exponential
                                                                                          : general;
    case Operation::sqrt:
      return left == exponential ? exponential : general;
    case Operation::exp:
      return is_linear(left) ? exponential : general;
    case Operation::log:
      return left == exponential ? linear : general;
    default:
      return general;
  }
}

}  // namespace

bool Formula::holds(std::string_view name) const { return std::ranges::count(terms, name, &Term::name) > 0; }

Formula parse_formula(std::string_view text) {
  std::size_t characters = 0;
  for (std::size_t at = 0; at < text.size(); at += character_at(text, at).bytes) {
    if (++characters > kMostFormulaCharacters)
      throw FormulaError(
          fmt::format("is over {} characters, which is the limit: shorten it.", kMostFormulaCharacters), at);
  }
  return FormulaParser(text).parse();
}

std::string point_at(std::string_view text, std::size_t offset) {
  std::vector<std::string_view> shown;
  std::size_t before = 0;
  for (std::size_t at = 0; at < text.size() && shown.size() < before + kShownAroundFault;) {
    const auto [code, bytes] = character_at(text, at);
    const bool is_control = code < ' ' || (code >= 0x7F && code < 0xA0) || code == U'\uFFFD';
    shown.push_back(is_blank_character(code) ? " " : is_control ? "?" : text.substr(at, bytes));
    if (at < offset) ++before;
    at += bytes;
  }
  const std::size_t cut = before - std::min(before, kShownAroundFault);
  return fmt::format("    {}\n    {}^", fmt::join(std::span(shown).subspan(cut), ""),
                     std::string(before - cut, ' '));
}

Dependence dependence(const Formula& formula, std::string_view name, const ZeroTest& is_zero) {
  std::vector<Dependence> kinds;
  kinds.reserve(formula.terms.size());
  const auto of = [&](int operand) { return operand < 0 ? Dependence::none : kinds[operand]; };
  const auto vanishes = [&](int operand) {
    return of(operand) == Dependence::none &&
           is_zero({"", {formula.terms.begin(), formula.terms.begin() + operand + 1}, {}});
  };
  const auto is_switched_off = [&](const Term& term) {
    using enum Operation;
    return ((term.operation == multiply || term.operation == divide) && vanishes(term.left)) ||
           ((term.operation == multiply || term.operation == power) && vanishes(term.right));
  };
  for (const Term& term : formula.terms) {
    const Dependence kind = term.name == name ? Dependence::proportional
                                              : dependence_of(term.operation, of(term.left), of(term.right));
    kinds.push_back(kind != Dependence::none && is_zero && is_switched_off(term) ? Dependence::none : kind);
  }
  return kinds.back();
}

Formula logarithm_of(Formula formula) {
  // An operand of one is always the term just before.
  if (formula.terms.back().operation == Operation::exp) {
    formula.terms.pop_back();
  } else {
    formula.terms.push_back({Operation::log, static_cast<int>(formula.terms.size()) - 1});
  }
  formula.offsets.resize(formula.terms.size());
  return formula;
}

}  // namespace screenmap
