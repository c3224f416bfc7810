#pragma once

/// A thin layer over HDF5's C interface. A failure is an H5Error, and HDF5 prints nothing.

#include <hdf5.h>

#include <cstdint>
#include <map>
#include <mutex>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace screenmap::h5 {

class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Throws, with HDF5's own innermost reason, if `status` is negative.
void check(std::int64_t status);

/// HDF5 is seldom built to be thread-safe, so a thread holds this while it uses the library.
[[nodiscard]] std::unique_lock<std::recursive_mutex> lock();

/// Owns an identifier of any kind.
class Handle {
 public:
  explicit Handle(hid_t id) : id_(id) { check(id); }
  Handle(Handle&& other) noexcept : id_(std::exchange(other.id_, H5I_INVALID_HID)) {}
  Handle& operator=(Handle&&) = delete;
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  ~Handle();

  [[nodiscard]] hid_t id() const { return id_; }

 private:
  hid_t id_;
};

/// A file whose datasets are opened when they are first asked for.
class Datasets {
 public:
  explicit Datasets(Handle file) : file_(std::move(file)) {}

  [[nodiscard]] const Handle& file() const { return file_; }
  [[nodiscard]] const Handle& operator[](const std::string& name);

 private:
  Handle file_;
  std::map<std::string, Handle> opened_;
};

/// Neither takes a file lock, which Lustre and NFS often refuse.
[[nodiscard]] Handle create_file(const std::string& path);
[[nodiscard]] Handle open_file(const std::string& path);

[[nodiscard]] Handle create_group(const Handle& parent, const std::string& name);

/// A contiguous dataset whose room in the file is set aside at once, and left unwritten.
[[nodiscard]] Handle create_dataset(const Handle& parent, const std::string& name, hid_t type,
                                    const std::vector<hsize_t>& shape);
[[nodiscard]] Handle fixed_text_type(std::size_t bytes);

/// Rows of a dataset: `count` runs of `run` rows, each `stride` after the one before.
struct Rows {
  std::uint64_t first;
  std::uint64_t run;
  std::uint64_t count = 1;
  std::uint64_t stride = 1;
};
/// The buffer is of the dataset's own type, which must take exactly its size.
void write(const Handle& dataset, const Rows& rows, std::span<const std::byte> from);
void read(const Handle& dataset, const Rows& rows, std::span<std::byte> to);
[[nodiscard]] std::uint64_t length(const Handle& dataset);

void set_attribute(const Handle& owner, const char* name, double value);
void set_attribute(const Handle& owner, const char* name, std::int64_t value);
void set_attribute(const Handle& owner, const char* name, std::string_view value);
void set_attribute(const Handle& owner, const char* name, std::span<const std::int8_t> values);
void set_attribute(const Handle& owner, const char* name, std::span<const std::int64_t> values);
void set_attribute(const Handle& owner, const char* name, const std::vector<std::string>& values);

[[nodiscard]] std::optional<std::int64_t> integer_attribute(const Handle& owner, const char* name);
[[nodiscard]] std::optional<std::string> text_attribute(const Handle& owner, const char* name);

/// netCDF's dimensions, which are what lets xarray open a group.
void make_scale(const Handle& dataset, const std::string& name);
void attach_scale(const Handle& dataset, const Handle& scale, unsigned dimension);

}  // namespace screenmap::h5
