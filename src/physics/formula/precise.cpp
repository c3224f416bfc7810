#include "physics/formula/precise.hpp"

#include <boost/math/constants/constants.hpp>
#include <boost/multiprecision/cpp_bin_float.hpp>
#include <new>

namespace screenmap {
namespace {

constexpr int kBits = 256;
using Digits = boost::multiprecision::number<
    boost::multiprecision::cpp_bin_float<kBits, boost::multiprecision::digit_base_2>,
    boost::multiprecision::et_off>;

/// A sum that has lost all but this many bits holds only the rounding of its terms.
constexpr int kRoundedBits = 20;
/// The cost of an exponential grows with its argument, and this is far beyond any double.
constexpr int kGreatestExponent = 10'000;
/// The reduction of a wider angle would take long, and no double resolves one.
constexpr double kWidestAngle = 1e18;

const Digits kNotReal = std::numeric_limits<Digits>::quiet_NaN();

}  // namespace

struct PreciseAccess {
  // NOLINTNEXTLINE(misc-redundant-expression): the two types may differ under another Boost
  static_assert(sizeof(Digits) <= sizeof(Precise) && alignof(Digits) <= alignof(Precise));

  static const Digits& of(const Precise& x) {
    return *std::launder(reinterpret_cast<const Digits*>(x.digits_.data()));
  }
  static Digits& of(Precise& x) { return *std::launder(reinterpret_cast<Digits*>(x.digits_.data())); }
};

namespace {

const Digits& digits(const Precise& x) { return PreciseAccess::of(x); }

Precise made_of(const Digits& value) {
  Precise result;
  PreciseAccess::of(result) = value;
  return result;
}

/// `sum` is that of `term` and another.
Precise unless_rounding(const Digits& sum, const Digits& term) {
  const bool is_rounding = !term.is_zero() && isfinite(term) && isfinite(sum) &&
                           sum.backend().exponent() < term.backend().exponent() - kBits + kRoundedBits;
  return is_rounding ? Precise() : made_of(sum);
}

Wide as_wide(const Digits& x) {
  using Limits = std::numeric_limits<Wide>;
  if (!isfinite(x)) return Limits::quiet_NaN();
  if (x.is_zero() || x.backend().exponent() < Limits::min_exponent) return 0;
  return x.backend().exponent() >= Limits::max_exponent ? x.sign() * Limits::infinity()
                                                        : static_cast<Wide>(x);
}

}  // namespace

// NOLINTBEGIN(cppcoreguidelines-pro-type-member-init)
Precise::Precise() { new (digits_.data()) Digits(); }
Precise::Precise(int value) { new (digits_.data()) Digits(value); }
Precise::Precise(double value) { new (digits_.data()) Digits(value); }
Precise::Precise(const Precise& other) { new (digits_.data()) Digits(digits(other)); }
// NOLINTEND(cppcoreguidelines-pro-type-member-init)

Precise& Precise::operator=(const Precise& other) {
  if (this != &other) PreciseAccess::of(*this) = digits(other);
  return *this;
}

Precise::operator double() const { return static_cast<double>(as_wide(digits(*this))); }

Position Precise::position() const {
  const Wide high = as_wide(digits(*this));
  return {high, std::isfinite(high) ? as_wide(digits(*this) - high) : 0};
}

Precise Precise::pi() { return made_of(boost::math::constants::pi<Digits>()); }

Precise operator+(const Precise& a, const Precise& b) {
  return unless_rounding(digits(a) + digits(b), digits(a));
}
Precise operator-(const Precise& a, const Precise& b) {
  return unless_rounding(digits(a) - digits(b), digits(a));
}
Precise operator*(const Precise& a, const Precise& b) { return made_of(digits(a) * digits(b)); }
Precise operator/(const Precise& a, const Precise& b) { return made_of(digits(a) / digits(b)); }
Precise operator-(const Precise& a) { return made_of(-digits(a)); }

std::partial_ordering operator<=>(const Precise& a, const Precise& b) {
  if (isnan(digits(a)) || isnan(digits(b))) return std::partial_ordering::unordered;
  return digits(a).compare(digits(b)) <=> 0;
}

bool isfinite(const Precise& x) { return isfinite(digits(x)); }

Precise exp(const Precise& x) {
  if (x < -kGreatestExponent) return {};
  return made_of(x <= kGreatestExponent ? exp(digits(x)) : kNotReal);
}

/// Boost's own series takes ten times as long as one exponential, which corrects the logarithm of a Wide.
Precise log(const Precise& x) {
  const Wide rough = std::log(as_wide(digits(x)));
  if (!std::isfinite(rough)) return made_of(kNotReal);
  const Digits t = digits(x) * exp(Digits(-rough)) - 1;
  return made_of(rough + t * (60 - t * (30 - t * (20 - t * (15 - 12 * t)))) / 60);
}

/// Likewise by Newton's method, each step of which doubles the digits.
Precise sqrt(const Precise& x) {
  const Wide rough = std::sqrt(as_wide(digits(x)));
  if (rough == 0 || !std::isfinite(rough)) return made_of(digits(x).is_zero() ? Digits() : kNotReal);
  Digits root = rough;
  for (int step = 0; step < 3; ++step) root = ldexp(root + digits(x) / root, -1);
  return made_of(root);
}

Precise sin(const Precise& x) { return made_of(abs(x) < kWidestAngle ? sin(digits(x)) : kNotReal); }
Precise cos(const Precise& x) { return made_of(abs(x) < kWidestAngle ? cos(digits(x)) : kNotReal); }
Precise sinh(const Precise& x) { return made_of(abs(x) < kGreatestExponent ? sinh(digits(x)) : kNotReal); }
Precise atan(const Precise& x) { return made_of(isfinite(x) ? atan(digits(x)) : kNotReal); }

}  // namespace screenmap
