/// The inputs of a results file that does not repeat them for each point, and the shards of a campaign.

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include "campaign/grid/packing.hpp"
#include "campaign/grid/shard_list.hpp"
#include "python/bindings.hpp"

namespace screenmap {
namespace {

class StoredCampaign {
 public:
  template <class Value>
  using Column = nanobind::ndarray<Value, nanobind::ndim<1>, nanobind::c_contig, nanobind::device::cpu>;

  explicit StoredCampaign(const nanobind::bytes& packed)
      : campaign_(unpack_campaign({static_cast<const std::uint8_t*>(packed.data()), packed.size()})) {}

  [[nodiscard]] const Campaign& campaign() const { return campaign_; }

  /// The attributes of each input that varies, text too.
  [[nodiscard]] nanobind::dict described() const {
    nanobind::dict all;
    for (const Parameter* input : campaign_.inputs_in_use()) {
      if (campaign_.varies(*input))
        all[nanobind::cast(input->name)] = attributes(input->unit, input->meaning);
    }
    for (const Campaign::TextColumn& column : campaign_.text_columns()) {
      if (column.axis) all[nanobind::cast(column.name)] = nanobind::dict();
    }
    return all;
  }

  /// The names of the axes that are ranges.
  [[nodiscard]] std::vector<std::string> ranges() const {
    std::vector<std::string> names;
    for (const Axis& axis : campaign_.axes) {
      if (axis.kind == AxisKind::range) names.push_back(axis.name);
    }
    return names;
  }

  void fill(std::string_view name, const Column<const std::int64_t>& indices,
            const Column<double>& values) const {
    const Parameter* input = campaign_.schema().find(name);
    if (input == nullptr || indices.size() != values.size())
      throw std::invalid_argument("the arrays do not fit the input");
    for (std::size_t i = 0; i < indices.size(); ++i)
      values(i) = campaign_.point_without_background(indices(i))[*input];
  }

  /// The text at each step of its axis, and the stride of that axis. Nothing for a number.
  [[nodiscard]] std::optional<std::pair<std::vector<std::string>, std::uint64_t>> texts(
      std::string_view name) const {
    for (const Campaign::TextColumn& column : campaign_.text_columns()) {
      if (column.name != name || !column.axis) continue;
      const std::uint64_t stride = campaign_.stride(*column.axis);
      std::vector<std::string> steps(campaign_.axes[*column.axis].size);
      for (std::uint64_t step = 0; step < steps.size(); ++step)
        steps[step] = campaign_.text_at(column, step * stride);
      return std::pair(steps, stride);
    }
    return std::nullopt;
  }

 private:
  Campaign campaign_;
};

void locate_in_shards(const ShardList& list, const StoredCampaign::Column<const std::int64_t>& points,
                      const StoredCampaign::Column<std::int64_t>& shards,
                      const StoredCampaign::Column<std::int64_t>& rows) {
  if (shards.size() != points.size() || rows.size() != points.size())
    throw std::invalid_argument("the arrays differ in length");
  for (std::size_t i = 0; i < points.size(); ++i) {
    const ShardRow found = list.locate(points(i));
    shards(i) = static_cast<std::int64_t>(found.shard);
    rows(i) = static_cast<std::int64_t>(found.row);
  }
}

}  // namespace

void bind_stored_campaign(nanobind::module_& module) {
  nanobind::class_<StoredCampaign>(module, "StoredCampaign")
      .def(nanobind::init<const nanobind::bytes&>())
      .def_prop_ro("described", &StoredCampaign::described)
      .def_prop_ro("ranges", &StoredCampaign::ranges)
      .def("fill", &StoredCampaign::fill)
      .def("texts", &StoredCampaign::texts);
  nanobind::class_<ShardList>(module, "ShardList")
      .def(nanobind::init<>())
      .def("add",
           [](ShardList& shards, const std::string& file, const StoredCampaign& stored, std::uint64_t index,
              std::uint64_t count) {
             shards.add(file, stored.campaign(), {index, count});
           })
      .def("require_all", &ShardList::require_all)
      .def("locate", locate_in_shards);
}

}  // namespace screenmap
