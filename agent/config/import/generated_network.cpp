#include "agent/config/import/generated_network.h"

#include <algorithm>
#include <array>
#include <random>

#include "agent/config/import/numbering.h"

namespace headend::config {
namespace {

// The standard fixes what the engine returns, but not what its distributions make of that.
class Dice {
 public:
  explicit Dice(uint64_t seed) : engine_(seed) {}
  size_t below(size_t limit) { return engine_() % limit; }

 private:
  std::mt19937_64 engine_;
};

using Edges = std::vector<std::pair<size_t, size_t>>;

Edges line(size_t nodes, Dice& /*dice*/) {
  Edges edges;
  for (size_t node = 1; node < nodes; ++node) edges.emplace_back(node - 1, node);
  return edges;
}

Edges ring(size_t nodes, Dice& dice) {
  Edges edges = line(nodes, dice);
  if (nodes > 2) edges.emplace_back(nodes - 1, 0);
  return edges;
}

// As square as can be. The last row may be short.
Edges grid(size_t nodes, Dice& /*dice*/) {
  size_t width = 1;
  while (width * width < nodes) ++width;
  Edges edges;
  for (size_t node = 1; node < nodes; ++node) {
    if (node % width != 0) edges.emplace_back(node - 1, node);
    if (node >= width) edges.emplace_back(node - width, node);
  }
  return edges;
}

// Each node joins two earlier ones, so no single failure splits the network.
Edges dual_homed(size_t nodes, Dice& dice) {
  Edges edges;
  for (size_t node = 1; node < nodes; ++node) {
    const size_t first = dice.below(node);
    edges.emplace_back(first, node);
    if (node > 1) edges.emplace_back((first + 1 + dice.below(node - 1)) % node, node);
  }
  return edges;
}

struct Shape {
  std::string_view name;
  Edges (*edges)(size_t nodes, Dice& dice);
};
constexpr std::array<Shape, 4> kShapes{
    {{"random", dual_homed}, {"ring", ring}, {"grid", grid}, {"line", line}}};

// The IGP metrics are few and multiples of each other, which makes paths of equal cost.
fib::LinkAttributes draw_attributes(Dice& dice) {
  constexpr std::array<uint32_t, 4> kMetrics{10, 10, 20, 30};
  constexpr std::array<double, 3> kBitsPerSecond{10e9, 100e9, 400e9};
  fib::LinkAttributes way;
  way.metric = kMetrics[dice.below(kMetrics.size())];
  way.te_metric = 1 + dice.below(100);
  way.delay = 100 * (1 + dice.below(100));
  way.bandwidth = kBitsPerSecond[dice.below(kBitsPerSecond.size())] / 8;
  return way;
}

}  // namespace

std::vector<std::string_view> network_shapes() {
  std::vector<std::string_view> names;
  names.reserve(kShapes.size());
  for (const Shape& shape : kShapes) names.push_back(shape.name);
  return names;
}

ImportedTopology generate_network(std::string_view shape, size_t nodes, uint64_t seed) {
  ImportedTopology network;
  fib::Topology& topology = network.topology;
  topology.nodes.resize(nodes);
  for (size_t node = 0; node < nodes; ++node) {
    topology.nodes[node].name = fmt::format("r{}", node + 1);
  }
  Dice dice(seed);
  const Edges edges = std::ranges::find(kShapes, shape, &Shape::name)->edges(nodes, dice);
  for (const auto& [one, other] : edges) {
    const fib::LinkAttributes way = draw_attributes(dice);
    topology.links.push_back({{{.node = topology.nodes[one].name, .attributes = way},
                               {.node = topology.nodes[other].name, .attributes = way}}});
  }
  assign_addresses_and_sids(topology, network.notes);
  return network;
}

}  // namespace headend::config
