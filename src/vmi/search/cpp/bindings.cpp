#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "chain.hpp"

namespace nb = nanobind;
using namespace vmi;

using Array = nb::ndarray<const double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using WithoutGil = nb::call_guard<nb::gil_scoped_release>;

NB_MODULE(_engine, module) {
  // A daemon thread may still hold a chain when the interpreter ends.
  nb::set_leak_warnings(false);

  nb::class_<Instance>(module, "Instance")
      .def("__init__", [](Instance* self, const std::map<std::string, Array>& arrays) {
        const nb::gil_scoped_release unlocked;
        Tables tables;
        for (const auto& [name, array] : arrays)
          tables[name].assign(array.data(), array.data() + array.size());
        new (self) Instance(tables);
      });

  nb::class_<FlatPlan>(module, "FlatPlan")
      .def(nb::init<>())
      .def_rw("routes", &FlatPlan::routes)
      .def_rw("stops", &FlatPlan::stops)
      .def_rw("drops", &FlatPlan::drops)
      .def_rw("lots", &FlatPlan::lots)
      .def_rw("held", &FlatPlan::held);

  nb::class_<Chain>(module, "Chain")
      .def(nb::init<std::shared_ptr<const Instance>, bool, std::uint64_t>())
      .def("begin", &Chain::begin, WithoutGil())
      .def("begin_with_sketch", &Chain::beginWithSketch, WithoutGil())
      .def("resume", &Chain::resume, WithoutGil())
      .def("anneal", &Chain::anneal, WithoutGil())
      .def("follow", &Chain::follow, WithoutGil())
      .def("gather_routes", &Chain::gatherRoutes)
      .def("routes", &Chain::routes, WithoutGil())
      .def("stop", &Chain::stop)
      .def("standing", &Chain::standing, WithoutGil())
      .def("best", &Chain::best, WithoutGil())
      .def("value", &Chain::value);
}
