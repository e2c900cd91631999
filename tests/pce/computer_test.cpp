#include "agent/pce/compute/computer.h"

#include <gtest/gtest.h>

#include "agent/config/sid_table/file.h"

namespace headend::pce {
namespace {

// In the example network, pe1 reaches pe4 over p2, or at twice the cost over p3.
TEST(Computer, KeepsClearOfAFixedPathWhoseHopsHaveNoSids) {
  const fib::Network network(config::load_topology(HEADEND_SOURCE_DIR "/examples/sids.yaml"));
  const auto address = [](std::string_view text) { return fib::Address::parse(text).value(); };
  PathRequest request{.source = address("192.0.2.1"), .destination = address("192.0.2.4")};
  request.constraints.groups = {{{1, request.source}, pcep::Disjointness{.node = true}}};
  for (const auto& [taken, first_label] : {std::pair("192.0.2.2", 16003U), {"192.0.2.3", 16004U}}) {
    const fib::Segments fixed{{.nai = fib::Nai::node(address(taken))},
                              {.nai = fib::Nai::node(request.destination)}};
    const std::array entries{GroupEntry{&request}, GroupEntry{&request, &fixed}};
    const PathAnswer answer = Computer(network, {}).compute_group(entries).front();
    EXPECT_EQ(answer.path.value().segments.front().sid, fib::Sid::mpls(first_label)) << taken;
  }
}

}  // namespace
}  // namespace headend::pce
