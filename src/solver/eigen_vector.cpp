#include "screenmap/solver/eigen_vector.hpp"

#include <new>

namespace screenmap {
namespace {

struct Content {
  const Eigen::Index* length;
  Eigen::ArrayXd storage;
};

Content& content(N_Vector vector) { return *static_cast<Content*>(vector->content); }

void destroy(N_Vector vector) {
  const std::unique_ptr<Content> owned(&content(vector));
  vector->content = nullptr;
  N_VFreeEmpty(vector);
}

N_Vector create(const Eigen::Index* length, SUNContext context) {
  N_Vector vector = N_VNewEmpty(context);
  if (vector == nullptr) throw std::bad_alloc();
  vector->content = std::make_unique<Content>(Content{length, {}}).release();

  // Only the operations that KINSOL and SPFGMR call.
  auto& ops = *vector->ops;
  ops.nvgetvectorid = [](N_Vector) { return SUNDIALS_NVEC_CUSTOM; };
  ops.nvclone = [](N_Vector w) { return create(content(w).length, w->sunctx); };
  ops.nvdestroy = destroy;
  ops.nvgetlength = [](N_Vector x) { return static_cast<sunindextype>(*content(x).length); };
  ops.nvlinearsum = [](sunrealtype a, N_Vector x, sunrealtype b, N_Vector y, N_Vector z) {
    values(z) = a * values(x) + b * values(y);
  };
  ops.nvconst = [](sunrealtype c, N_Vector z) { values(z).setConstant(c); };
  ops.nvprod = [](N_Vector x, N_Vector y, N_Vector z) { values(z) = values(x) * values(y); };
  ops.nvdiv = [](N_Vector x, N_Vector y, N_Vector z) { values(z) = values(x) / values(y); };
  ops.nvscale = [](sunrealtype c, N_Vector x, N_Vector z) { values(z) = c * values(x); };
  ops.nvabs = [](N_Vector x, N_Vector z) { values(z) = values(x).abs(); };
  ops.nvinv = [](N_Vector x, N_Vector z) { values(z) = values(x).inverse(); };
  ops.nvdotprod = [](N_Vector x, N_Vector y) { return (values(x) * values(y)).sum(); };
  ops.nvmaxnorm = [](N_Vector x) { return values(x).abs().maxCoeff(); };
  ops.nvmin = [](N_Vector x) { return values(x).minCoeff(); };
  ops.nvwl2norm = [](N_Vector x, N_Vector w) { return std::sqrt((values(x) * values(w)).square().sum()); };
  ops.nvl1norm = [](N_Vector x) { return values(x).abs().sum(); };
  return vector;
}

}  // namespace

OwnedVector make_eigen_vector(const Eigen::Index& length, SUNContext context) {
  return OwnedVector(create(&length, context));
}

Eigen::Map<Eigen::ArrayXd, Eigen::AlignedMax> values(N_Vector vector) {
  Content& held = content(vector);
  if (held.storage.size() < *held.length) held.storage.setZero(2 * *held.length);
  return {held.storage.data(), *held.length};
}

}  // namespace screenmap
