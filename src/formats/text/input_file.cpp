#include "formats/text/input_file.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <array>
#include <utility>
#include <vector>

namespace screenmap {
namespace {

constexpr unsigned kInputBlockBytes = 1U << 16;

struct BinaryFormat {
  std::string_view signature;  ///< its first bytes
  std::string_view name;
  std::string_view reader = {};  ///< in Python; none if it is only compressed
};

constexpr std::array kBinaryFormats{
    BinaryFormat{"SIMPLE  =", "FITS", "astropy.table.Table.read"},
    BinaryFormat{"\x89HDF\r\n", "HDF5", "h5py, or emcee's HDFBackend for its chains"},
    BinaryFormat{"\x93NUMPY", "NumPy's .npy", "numpy.load"},
    BinaryFormat{"PAR1\x15", "Parquet", "pandas.read_parquet"},
    BinaryFormat{"BZh9", "bzip2"},
    BinaryFormat{"\xFD\x37zXZ", "xz"},
    BinaryFormat{"\x28\xB5\x2F\xFD", "zstd"},
};

void refuse_binary(std::string_view head, const Place& place) {
  for (const auto& [signature, name, reader] : kBinaryFormats) {
    if (!head.starts_with(signature)) continue;
    if (reader.empty())
      refuse(place,
             fmt::format("the file is compressed with {}: unpack it, or compress it with gzip.", name));
    refuse(place,
           fmt::format("this is not a text file, but has the binary format {}. If it holds a table, read it "
                       "in Python with {}. Then give that to screenmap.run, or save it as ECSV or CSV.",
                       name, reader));
  }
}

/// zlib passes on a file that is not compressed as it is.
class GzipBuffer : public std::streambuf {
 public:
  GzipBuffer(const std::filesystem::path& path, const Place& asked_at) : place_{path.string()} {
    std::error_code unknown;
    // A named pipe is opened only once: its writer may be gone by the second time, which would wait for ever.
    if (!std::filesystem::is_fifo(path, unknown)) open_input(path, asked_at).close();
    file_.reset(gzopen(path.c_str(), "rbe"));
    if (!file_) refuse(place_, "the file cannot be read: check the path.");
    can_rewind_ = std::filesystem::is_regular_file(path, unknown);
  }

 private:
  int_type underflow() override {
    const int count = gzread(file_.get(), block_.data(), kInputBlockBytes);
    int error = Z_OK;
    gzerror(file_.get(), &error);
    if (error == Z_ERRNO) refuse(place_, "the file cannot be read to its end: copy it again.");
    if (error != Z_OK)
      refuse(place_, "the file is compressed with gzip, but damaged or cut short: copy it again.");
    if (std::exchange(is_at_start_, false))
      refuse_binary({block_.data(), static_cast<std::size_t>(count)}, place_);
    setg(block_.data(), block_.data(), block_.data() + count);
    return count > 0 ? traits_type::to_int_type(block_[0]) : traits_type::eof();
  }

  pos_type seekoff(off_type offset, std::ios::seekdir from, std::ios::openmode /*unused*/) override {
    const bool asks_place = can_rewind_ && offset == 0 && from == std::ios::cur;
    return asks_place ? gztell(file_.get()) - (egptr() - gptr()) : -1;
  }

  pos_type seekpos(pos_type position, std::ios::openmode /*unused*/) override {
    if (position != 0 || gzrewind(file_.get()) != 0) return -1;
    setg(nullptr, nullptr, nullptr);
    return 0;
  }

  Place place_;
  std::unique_ptr<gzFile_s, int (*)(gzFile)> file_{nullptr, gzclose};
  std::vector<char> block_ = std::vector<char>(kInputBlockBytes);
  bool can_rewind_ = false;
  bool is_at_start_ = true;
};

}  // namespace

InputFile::InputFile(const std::filesystem::path& path, const Place& asked_at)
    : std::istream(nullptr), buffer_(std::make_unique<GzipBuffer>(path, asked_at)) {
  rdbuf(buffer_.get());
  exceptions(badbit);  // so that a refusal by the buffer reaches the user
}

}  // namespace screenmap
