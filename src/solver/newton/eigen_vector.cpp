#include "solver/newton/eigen_vector.hpp"

#include <Eigen/Core>
#include <new>

#include "solver/basis/lanes.hpp"

namespace screenmap {
namespace {

struct Content {
  const std::size_t* length;
  Eigen::ArrayXd storage;  ///< longer by at least a chunk
};

Content& content(N_Vector vector) { return *static_cast<Content*>(vector->content); }

void destroy(N_Vector vector) {
  const std::unique_ptr<Content> owned(&content(vector));
  vector->content = nullptr;
  N_VFreeEmpty(vector);
}

// Eigen picks its vector instructions when it is compiled. Small arrays of a fixed size leave that to the
// compiler, which makes one copy of each kernel for AVX2 and one for any CPU.
constexpr Eigen::Index kChunk = 8;
using Chunk = Eigen::Array<double, kChunk, 1>;

/// z = operation(x, y), a chunk at a time. The last chunk runs on into the padding.
template <class Operation>
[[gnu::always_inline]] inline void transform(N_Vector x, N_Vector y, N_Vector z, const Operation& operation) {
  const double* first = values(x).data();
  const double* second = values(y).data();
  const std::span<double> result = values(z);
  for (std::size_t i = 0; i < result.size(); i += kChunk) {
    const Chunk chunk = operation(Chunk::Map(first + i), Chunk::Map(second + i));
    Chunk::Map(result.data() + i) = chunk;
  }
}

/// Folds x and y into a chunk by `total = operation(total, x, y)`. What lies past their end counts as zero.
template <class Operation>
[[gnu::always_inline]] inline Chunk fold(N_Vector x, N_Vector y, const Operation& operation) {
  const std::span<double> first = values(x);
  double* second = values(y).data();
  Chunk::Map(first.data() + first.size()).setZero();
  Chunk::Map(second + first.size()).setZero();
  Chunk total = Chunk::Zero();
  for (std::size_t i = 0; i < first.size(); i += kChunk)
    total = operation(total, Chunk::Map(first.data() + i), Chunk::Map(second + i)).eval();
  return total;
}

/// The greatest of the entries' sizes, or of their negatives. The compiler does not vectorise Eigen's own
/// `max`.
template <bool is_of_sizes>
[[gnu::always_inline]] inline double greatest_of(N_Vector x) {
  const std::span<double> all = values(x);
  lanes::store(all.data() + all.size(), lanes::all(all.front()));
  Lanes most = lanes::all(-HUGE_VAL);
  for (std::size_t i = 0; i < all.size(); i += kLanes) {
    const Lanes entries = lanes::load(&all[i]);
    most = lanes::max(is_of_sizes ? lanes::abs(entries) : -entries, most);
  }
  return lanes::greatest(most);
}

SCREENMAP_KERNEL void linear_sum(sunrealtype a, N_Vector x, sunrealtype b, N_Vector y, N_Vector z) {
  transform(x, y, z, [=](const auto& u, const auto& v) { return a * u + b * v; });
}
SCREENMAP_KERNEL void scale_by(sunrealtype c, N_Vector x, N_Vector z) {
  transform(x, x, z, [=](const auto& u, const auto&) { return c * u; });
}
SCREENMAP_KERNEL void set_to(sunrealtype c, N_Vector z) {
  transform(z, z, z, [=](const auto&, const auto&) { return Chunk::Constant(c); });
}
SCREENMAP_KERNEL void product(N_Vector x, N_Vector y, N_Vector z) {
  transform(x, y, z, [](const auto& u, const auto& v) { return u * v; });
}
SCREENMAP_KERNEL void quotient(N_Vector x, N_Vector y, N_Vector z) {
  transform(x, y, z, [](const auto& u, const auto& v) { return u / v; });
}
SCREENMAP_KERNEL void magnitudes(N_Vector x, N_Vector z) {
  transform(x, x, z, [](const auto& u, const auto&) { return u.abs(); });
}
SCREENMAP_KERNEL void inverses(N_Vector x, N_Vector z) {
  transform(x, x, z, [](const auto& u, const auto&) { return u.inverse(); });
}
SCREENMAP_KERNEL sunrealtype dot(N_Vector x, N_Vector y) {
  return fold(x, y, [](const Chunk& sum, const auto& u, const auto& v) { return sum + u * v; }).sum();
}
SCREENMAP_KERNEL sunrealtype weighted_norm(N_Vector x, N_Vector w) {
  return std::sqrt(fold(x, w, [](const Chunk& sum, const auto& u, const auto& v) {
                     return sum + (u * v).square();
                   }).sum());
}
SCREENMAP_KERNEL sunrealtype l1_norm(N_Vector x) {
  return fold(x, x, [](const Chunk& sum, const auto& u, const auto&) { return sum + u.abs(); }).sum();
}
SCREENMAP_KERNEL sunrealtype max_norm(N_Vector x) { return greatest_of<true>(x); }
SCREENMAP_KERNEL sunrealtype least_value(N_Vector x) { return -greatest_of<false>(x); }

N_Vector create(const std::size_t* length, SUNContext context) {
  N_Vector vector = N_VNewEmpty(context);
  if (vector == nullptr) throw std::bad_alloc();
  vector->content = std::make_unique<Content>(Content{length, {}}).release();

  // Only the operations that KINSOL and SPFGMR call.
  auto& ops = *vector->ops;
  ops.nvgetvectorid = [](N_Vector) { return SUNDIALS_NVEC_CUSTOM; };
  ops.nvclone = [](N_Vector w) { return create(content(w).length, w->sunctx); };
  ops.nvdestroy = destroy;
  ops.nvgetlength = [](N_Vector x) { return static_cast<sunindextype>(*content(x).length); };
  ops.nvlinearsum = linear_sum;
  ops.nvconst = set_to;
  ops.nvprod = product;
  ops.nvdiv = quotient;
  ops.nvscale = scale_by;
  ops.nvabs = magnitudes;
  ops.nvinv = inverses;
  ops.nvdotprod = dot;
  ops.nvmaxnorm = max_norm;
  ops.nvmin = least_value;
  ops.nvwl2norm = weighted_norm;
  ops.nvl1norm = l1_norm;
  return vector;
}

[[gnu::noinline]] void grow(Content& held) {
  held.storage.setZero(static_cast<Eigen::Index>(2 * *held.length) + kChunk);
}

}  // namespace

OwnedVector make_eigen_vector(const std::size_t& length, SUNContext context) {
  return OwnedVector(create(&length, context));
}

std::span<double> values(N_Vector vector) {
  Content& held = content(vector);
  if (held.storage.size() < static_cast<Eigen::Index>(*held.length) + kChunk) grow(held);
  return {held.storage.data(), *held.length};
}

}  // namespace screenmap
