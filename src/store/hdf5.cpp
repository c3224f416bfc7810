#include "store/hdf5.hpp"

#include <hdf5_hl.h>

#include <array>
#include <cstdlib>

namespace screenmap::h5 {
namespace {

std::recursive_mutex& library_mutex() {
  static std::recursive_mutex only;
  return only;
}

Handle file_access() {
  Handle access(H5Pcreate(H5P_FILE_ACCESS));
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 11, 0))
  check(H5Pset_file_locking(access.id(), false, true));
#else
  setenv("HDF5_USE_FILE_LOCKING", "FALSE", 1);
#endif
  // With no read-ahead, what is read after `status` is at least as new as it.
  check(H5Pset_sieve_buf_size(access.id(), 0));
  return access;
}

Handle text_type(std::size_t bytes) {
  Handle type(H5Tcopy(H5T_C_S1));
  check(H5Tset_size(type.id(), bytes));
  check(H5Tset_cset(type.id(), H5T_CSET_UTF8));
  return type;
}

/// A scalar if `count` is absent.
void put_attribute(const Handle& owner, const char* name, hid_t type, std::optional<hsize_t> count,
                   const void* values) {
  const Handle space(count ? H5Screate_simple(1, &*count, nullptr) : H5Screate(H5S_SCALAR));
  const Handle attribute(H5Acreate2(owner.id(), name, type, space.id(), H5P_DEFAULT, H5P_DEFAULT));
  if (count != 0U) check(H5Awrite(attribute.id(), type, values));
}

/// Reads an attribute that holds one value of the given class, if there is one.
bool get_attribute(const Handle& owner, const char* name, hid_t type, void* value) {
  if (H5Aexists(owner.id(), name) <= 0) return false;
  const Handle attribute(H5Aopen(owner.id(), name, H5P_DEFAULT));
  const Handle space(H5Aget_space(attribute.id()));
  return H5Sget_simple_extent_npoints(space.id()) == 1 && H5Aread(attribute.id(), type, value) >= 0;
}

struct Selection {
  Handle type;
  Handle in_file;
  Handle in_memory;
};

Selection select(const Handle& dataset, const Rows& rows, std::size_t bytes) {
  Handle type(H5Dget_type(dataset.id()));
  Handle space(H5Dget_space(dataset.id()));
  std::array<hsize_t, H5S_MAX_RANK> shape{};
  const int rank = H5Sget_simple_extent_dims(space.id(), shape.data(), nullptr);
  const hsize_t width = rank == 2 ? shape[1] : 1;
  if (rank < 1 || rank > 2 || rows.count * rows.run * width * H5Tget_size(type.id()) != bytes)
    throw Error("a dataset has the wrong shape or type");
  const std::array<hsize_t, 2> start{rows.first, 0};
  const std::array<hsize_t, 2> stride{rows.stride, 1};
  const std::array<hsize_t, 2> count{rows.count, 1};
  const std::array<hsize_t, 2> run{rows.run, width};
  check(
      H5Sselect_hyperslab(space.id(), H5S_SELECT_SET, start.data(), stride.data(), count.data(), run.data()));
  const std::array<hsize_t, 2> packed{rows.count * rows.run, width};
  return {std::move(type), std::move(space), Handle(H5Screate_simple(rank, packed.data(), nullptr))};
}

}  // namespace

void check(std::int64_t status) {
  if (status >= 0) return;
  std::string reason = "HDF5 failed";
  const auto innermost = [](unsigned depth, const H5E_error2_t* error, void* text) {
    if (depth == 0 && error->desc != nullptr) *static_cast<std::string*>(text) = error->desc;
    return 0;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, innermost, &reason);
  // HDF5 buries the system's message in a long list of arguments.
  constexpr std::string_view kSystem = "error message = '";
  if (const std::size_t at = reason.find(kSystem); at != std::string::npos) {
    reason = reason.substr(at + kSystem.size(), reason.find('\'', at + kSystem.size()) - at - kSystem.size());
  }
  throw Error(reason);
}

std::unique_lock<std::recursive_mutex> lock() {
  std::unique_lock held(library_mutex());
  // After a failed write, HDF5's own clean-up at exit can crash. Every file is closed here in any case. A
  // thread-safe HDF5 has to be silenced in each thread.
  thread_local const bool is_quiet = (H5dont_atexit(), H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr) >= 0);
  check(is_quiet ? 0 : -1);
  return held;
}

const Handle& Datasets::operator[](const std::string& name) {
  auto found = opened_.find(name);
  if (found == opened_.end())
    found = opened_.emplace(name, H5Dopen2(file_.id(), name.c_str(), H5P_DEFAULT)).first;
  return found->second;
}

Handle::~Handle() {
  const std::lock_guard held(library_mutex());
  if (id_ >= 0) H5Idec_ref(id_);
}

Handle create_file(const std::string& path) {
  const Handle access = file_access();
  return Handle(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access.id()));
}

Handle open_file(const std::string& path) {
  const Handle access = file_access();
  return Handle(H5Fopen(path.c_str(), H5F_ACC_RDONLY, access.id()));
}

Handle create_group(const Handle& parent, const std::string& name) {
  return Handle(H5Gcreate2(parent.id(), name.c_str(), H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
}

Handle create_dataset(const Handle& parent, const std::string& name, hid_t type,
                      const std::vector<hsize_t>& shape) {
  const Handle properties(H5Pcreate(H5P_DATASET_CREATE));
  check(H5Pset_layout(properties.id(), H5D_CONTIGUOUS));
  check(H5Pset_alloc_time(properties.id(), H5D_ALLOC_TIME_EARLY));
  check(H5Pset_fill_time(properties.id(), H5D_FILL_TIME_NEVER));
  const Handle space(H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr));
  return Handle(
      H5Dcreate2(parent.id(), name.c_str(), type, space.id(), H5P_DEFAULT, properties.id(), H5P_DEFAULT));
}

Handle fixed_text_type(std::size_t bytes) {
  Handle type = text_type(bytes);
  check(H5Tset_strpad(type.id(), H5T_STR_NULLPAD));
  return type;
}

void write(const Handle& dataset, const Rows& rows, std::span<const std::byte> from) {
  if (from.empty()) return;
  const auto [type, in_file, in_memory] = select(dataset, rows, from.size());
  check(H5Dwrite(dataset.id(), type.id(), in_memory.id(), in_file.id(), H5P_DEFAULT, from.data()));
}

void read(const Handle& dataset, const Rows& rows, std::span<std::byte> to) {
  if (to.empty()) return;
  const auto [type, in_file, in_memory] = select(dataset, rows, to.size());
  check(H5Dread(dataset.id(), type.id(), in_memory.id(), in_file.id(), H5P_DEFAULT, to.data()));
}

std::uint64_t length(const Handle& dataset) {
  const Handle space(H5Dget_space(dataset.id()));
  std::array<hsize_t, H5S_MAX_RANK> shape{};
  check(H5Sget_simple_extent_dims(space.id(), shape.data(), nullptr));
  return shape[0];
}

void set_attribute(const Handle& owner, const char* name, double value) {
  put_attribute(owner, name, H5T_NATIVE_DOUBLE, std::nullopt, &value);
}

void set_attribute(const Handle& owner, const char* name, std::int64_t value) {
  put_attribute(owner, name, H5T_NATIVE_INT64, std::nullopt, &value);
}

void set_attribute(const Handle& owner, const char* name, std::string_view value) {
  const std::string terminated(value);
  const char* text = terminated.c_str();
  put_attribute(owner, name, text_type(H5T_VARIABLE).id(), std::nullopt, &text);
}

void set_attribute(const Handle& owner, const char* name, std::span<const std::int8_t> values) {
  put_attribute(owner, name, H5T_NATIVE_INT8, values.size(), values.data());
}

void set_attribute(const Handle& owner, const char* name, std::span<const std::int64_t> values) {
  put_attribute(owner, name, H5T_NATIVE_INT64, values.size(), values.data());
}

void set_attribute(const Handle& owner, const char* name, const std::vector<std::string>& values) {
  std::vector<const char*> texts;
  texts.reserve(values.size());
  for (const std::string& value : values) texts.push_back(value.c_str());
  put_attribute(owner, name, text_type(H5T_VARIABLE).id(), texts.size(), texts.data());
}

std::optional<std::int64_t> integer_attribute(const Handle& owner, const char* name) {
  std::int64_t value = 0;
  return get_attribute(owner, name, H5T_NATIVE_INT64, &value) ? std::optional(value) : std::nullopt;
}

std::optional<std::string> text_attribute(const Handle& owner, const char* name) {
  char* text = nullptr;
  if (!get_attribute(owner, name, text_type(H5T_VARIABLE).id(), &text) || text == nullptr)
    return std::nullopt;
  std::string value = text;
  H5free_memory(text);
  return value;
}

void make_scale(const Handle& dataset, const std::string& name) {
  check(H5DSset_scale(dataset.id(), name.c_str()));
}

void attach_scale(const Handle& dataset, const Handle& scale, unsigned dimension) {
  check(H5DSattach_scale(dataset.id(), scale.id(), dimension));
}

}  // namespace screenmap::h5
