#pragma once

#include <fmt/format.h>

#include <functional>
#include <string_view>

namespace screenmap {

/// Where the solver says what it is doing. Tracing changes no result.
class Trace {
 public:
  /// How far a line is indented.
  enum class Level : std::int8_t { search, step, mesh, newton };

  Trace() = default;
  /// `checkpoint` is called wherever there is a line to write, even if there is no sink.
  explicit Trace(std::function<void(std::string_view)> sink, std::function<void()> checkpoint = {})
      : sink_(std::move(sink)), checkpoint_(std::move(checkpoint)) {}

  [[nodiscard]] bool is_on() const { return static_cast<bool>(sink_); }

  template <class... Arguments>
  void operator()(Level level, fmt::format_string<const Arguments&...> format,
                  const Arguments&... arguments) const {
#if FMT_VERSION >= 100000
    const fmt::string_view text = format.get();
#else
    const fmt::string_view text = format;
#endif
    if (checkpoint_) checkpoint_();
    if (sink_) [[unlikely]]
      write(level, text, fmt::make_format_args(arguments...));
  }

 private:
  void write(Level level, fmt::string_view format, fmt::format_args arguments) const;

  std::function<void(std::string_view)> sink_;
  std::function<void()> checkpoint_;
};

}  // namespace screenmap
