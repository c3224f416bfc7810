#pragma once

#include <sundials/sundials_nvector.h>

#include <memory>
#include <span>

namespace screenmap {

struct VectorDeleter {
  void operator()(N_Vector vector) const { N_VDestroy(vector); }
};
using OwnedVector = std::unique_ptr<std::remove_pointer_t<N_Vector>, VectorDeleter>;

/// A SUNDIALS vector whose arithmetic is Eigen's, which is several times faster than the stock serial vector.
///
/// The vector and all its clones are as long as `length` is at the time, so KINSOL's workspace follows the
/// mesh without being made anew. `length` must outlive them.
[[nodiscard]] OwnedVector make_eigen_vector(const std::size_t& length, SUNContext context);

[[nodiscard]] std::span<double> values(N_Vector vector);

}  // namespace screenmap
