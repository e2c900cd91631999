#include "agent/config/import/graphml.h"

#include <absl/strings/ascii.h>

#include <algorithm>
#include <cmath>
#include <list>
#include <numbers>
#include <pugixml.hpp>

#include "agent/base/text.h"
#include "agent/base/unicode.h"
#include "agent/config/import/names.h"
#include "agent/config/import/numbering.h"

namespace headend::config {
namespace {

constexpr double kEarthRadiusKm = 6371;
constexpr double kMicrosecondsPerKm = 5;  // light in fibre
constexpr double kMostBitsPerSecond = 1e18;

struct Coordinates {
  double latitude;
  double longitude;
};

// By the haversine formula. Two nodes in one place are still a microsecond apart.
uint32_t delay_between(const Coordinates& one, const Coordinates& other) {
  const auto radians = [](double degrees) { return degrees * std::numbers::pi / 180; };
  const auto haversine = [&](double degrees) {
    return std::pow(std::sin(radians(degrees) / 2), 2);
  };
  const double of_angle = haversine(one.latitude - other.latitude) +
                          std::cos(radians(one.latitude)) * std::cos(radians(other.latitude)) *
                              haversine(one.longitude - other.longitude);
  const double km = 2 * kEarthRadiusKm * std::asin(std::sqrt(std::clamp(of_angle, 0.0, 1.0)));
  return static_cast<uint32_t>(std::max(std::lround(km * kMicrosecondsPerKm), 1L));
}

std::string text_of(const pugi::xml_node& element) {
  return std::string(absl::StripAsciiWhitespace(element.text().get()));
}

class GraphmlReader {
 public:
  GraphmlReader(std::string_view bytes, const std::string& file)
      : file_(file), text_(decode_text(bytes, file)) {}

  ImportedTopology read() {
    const pugi::xml_node graph = parse();
    read_keys(graph.parent());
    list_elements(graph);
    if (nodes_.empty()) fail(graph, "the topology has no nodes");
    read_nodes();
    for (const pugi::xml_node& edge : edges_) read_edge(edge);
    note_what_is_missing();
    assign_addresses_and_sids(result_.topology, notes());
    return std::move(result_);
  }

 private:
  // The attributes that are read, each with the element that has its value.
  struct Data {
    pugi::xml_node label;
    pugi::xml_node latitude;
    pugi::xml_node longitude;
    pugi::xml_node speed;
  };
  struct Key {
    std::string name;
    pugi::xml_node Data::*member = nullptr;
  };

  Notes& notes() { return result_.notes; }
  const std::string& name(size_t node) const { return result_.topology.nodes[node].name; }

  [[noreturn]] void fail_at(ptrdiff_t offset, const std::string& cause) const {
    const std::string_view before =
        std::string_view(text_).substr(0, std::max<ptrdiff_t>(offset, 0));
    throw BadFile(file_, static_cast<int>(std::ranges::count(before, '\n')) + 1, cause);
  }
  [[noreturn]] void fail(const pugi::xml_node& element, const std::string& cause) const {
    fail_at(element.offset_debug(), cause);
  }

  // Returns the first graph.
  pugi::xml_node parse() {
    const pugi::xml_parse_result parsed =
        document_.load_buffer(text_.data(), text_.size(), pugi::parse_default, pugi::encoding_utf8);
    if (!parsed) fail_at(parsed.offset, "not valid XML: " + lower_case(parsed.description()));
    const pugi::xml_node root = document_.document_element();
    if (std::string_view(root.name()) != "graphml") {
      fail(root, fmt::format("this is not GraphML: it starts with <{:.80}>", root.name()));
    }
    const pugi::xml_node graph = root.child("graph");
    if (graph.empty()) fail(root, "there is no <graph>");
    if (!graph.next_sibling("graph").empty())
      notes().add_once("left out every graph but the first");
    return graph;
  }

  // A default is read again for each element, so a long one would multiply the cost.
  pugi::xml_node default_of(const pugi::xml_node& key) const {
    constexpr size_t kLongest = 255;
    const pugi::xml_node value = key.child("default");
    if (std::string_view(value.text().get()).size() > kLongest) {
      fail(value, fmt::format("a default can have at most {} bytes", kLongest));
    }
    return value.text().data();
  }

  void read_keys(const pugi::xml_node& root) {
    for (const pugi::xml_node& element : root.children("key")) {
      const char* id = element.attribute("id").value();
      Key key{element.attribute("attr.name").as_string(id)};
      const std::string word = lower_case(key.name);
      const std::string_view scope = element.attribute("for").as_string("all");
      if (scope == "node" || scope == "all") {
        if (word == "label") key.member = &Data::label;
        if (word == "latitude") key.member = &Data::latitude;
        if (word == "longitude") key.member = &Data::longitude;
      }
      if ((scope == "edge" || scope == "all") && word == "linkspeedraw") key.member = &Data::speed;
      if (key.member != nullptr) defaults_.*key.member = default_of(element);
      keys_.emplace(id, std::move(key));
    }
  }

  // A graph inside a node adds to the same network.
  void list_elements(const pugi::xml_node& top) {
    if (!top.child("data").empty()) notes().no_place_for("the attributes of the graph");
    std::vector<pugi::xml_node> graphs{top};
    for (size_t next = 0; next < graphs.size(); ++next) {
      const pugi::xml_node graph = graphs[next];
      for (const pugi::xml_node& element : graph.children()) {
        const std::string_view tag = element.name();
        if (tag == "node") nodes_.push_back(element);
        if (tag == "edge") edges_.push_back(element);
        if (tag == "hyperedge") notes().add_once("left out the hyperedges");
        if (const pugi::xml_node inner = element.child("graph")) graphs.push_back(inner);
        if (nodes_.size() > kMostNumberedNodes || edges_.size() > kMostNumberedLinks) {
          fail(element, fmt::format("a graph can have at most {} nodes and {} edges",
                                    kMostNumberedNodes, kMostNumberedLinks));
        }
      }
      if (std::string_view(graph.attribute("edgedefault").value()) == "directed") {
        directed_graphs_.insert(graph);
      }
    }
  }

  Data data_of(const pugi::xml_node& element) {
    Data data = defaults_;
    for (const pugi::xml_node& entry : element.children("data")) {
      const char* id = entry.attribute("key").value();
      const auto key = keys_.find(id);
      if (key != keys_.end() && key->second.member != nullptr) {
        data.*key->second.member = entry;
      } else {
        notes().no_place_for(key != keys_.end() ? std::string_view(key->second.name) : id);
      }
    }
    return data;
  }

  std::optional<double> number(const pugi::xml_node& element, std::string_view what, double min,
                               double max) const {
    const std::string text = text_of(element);
    if (text.empty()) return std::nullopt;
    const auto value = parse_decimal(text);
    if (value && *value >= min && *value <= max) return value;
    fail(element, fmt::format("{}: \"{}\" is not a number from {} to {}", what, truncated(text, 80),
                              min, max));
  }

  void read_nodes() {
    std::vector<NameChoice> choices;
    for (const pugi::xml_node& element : nodes_) {
      const std::string id = element.attribute("id").value();
      if (id.empty()) fail(element, "a node needs an id");
      if (!places_.emplace(id, choices.size()).second) {
        fail(element, fmt::format("two nodes have the id \"{}\"", truncated(id, 80)));
      }
      const Data data = data_of(element);
      const std::string label = text_of(data.label);
      choices.push_back({label, label.empty() ? id : fmt::format("{}-{}", label, id)});
      const auto latitude = number(data.latitude, "Latitude", -90, 90);
      const auto longitude = number(data.longitude, "Longitude", -360, 360);
      coordinates_.push_back(
          latitude && longitude ? std::optional(Coordinates{*latitude, *longitude}) : std::nullopt);
    }
    for (std::string& chosen : choose_names(choices, notes())) {
      result_.topology.nodes.push_back({.name = std::move(chosen)});
    }
  }

  size_t end_of(const pugi::xml_node& edge, const char* side) const {
    const std::string id = edge.attribute(side).value();
    const auto found = places_.find(id);
    if (found != places_.end()) return found->second;
    fail(edge, id.empty() ? fmt::format("an edge needs a {}", side)
                          : fmt::format("{}: there is no node \"{}\"", side, truncated(id, 80)));
  }

  void read_edge(const pugi::xml_node& edge) {
    const size_t source = end_of(edge, "source");
    const size_t target = end_of(edge, "target");
    if (source == target) return notes().add("{}: left out its link to itself", name(source));
    fib::LinkAttributes way;
    const auto speed = number(data_of(edge).speed, "LinkSpeedRaw", 0, kMostBitsPerSecond);
    if (speed && *speed > 0) way.bandwidth = *speed / 8;
    const auto& from = coordinates_[source];
    const auto& to = coordinates_[target];
    if (from && to) way.delay = delay_between(*from, *to);

    std::vector<fib::Link>& links = result_.topology.links;
    if (edge.attribute("directed").as_bool(directed_graphs_.contains(edge.parent()))) {
      if (std::list<size_t>& waiting = one_way_[{target, source}]; !waiting.empty()) {
        links[waiting.front()].ends[1].attributes = way;
        return waiting.pop_front();
      }
      one_way_[{source, target}].push_back(links.size());
    }
    links.push_back(
        {{{.node = name(source), .attributes = way}, {.node = name(target), .attributes = way}}});
  }

  void note_what_is_missing() {
    for (size_t node = 0; node < coordinates_.size(); ++node) {
      if (coordinates_[node]) continue;
      notes().add("{}: it has no coordinates, so its links have no delay", name(node));
    }
    for (const auto& [ends, links] : one_way_) {
      if (links.empty()) continue;
      notes().add("{}: assumed that its directed edge to {} works both ways", name(ends.first),
                  name(ends.second));
    }
    const std::vector<fib::Link>& links = result_.topology.links;
    const auto without_speed = std::ranges::count_if(links, [](const fib::Link& link) {
      return !link.ends[0].attributes.bandwidth || !link.ends[1].attributes.bandwidth;
    });
    if (without_speed > 0) {
      notes().add("{} no LinkSpeedRaw, and so no bandwidth",
                  counted(without_speed, "link has", "links have"));
    }
  }

  const std::string& file_;
  const std::string text_;
  pugi::xml_document document_;
  HashMap<std::string, Key> keys_;
  Data defaults_;
  std::vector<pugi::xml_node> nodes_;
  std::vector<pugi::xml_node> edges_;
  std::set<pugi::xml_node> directed_graphs_;
  HashMap<std::string, size_t> places_;  // by id
  std::vector<std::optional<Coordinates>> coordinates_;
  // Links made of a directed edge whose opposite has not come, by source and target.
  std::map<std::pair<size_t, size_t>, std::list<size_t>> one_way_;
  ImportedTopology result_;
};

}  // namespace

ImportedTopology read_graphml(std::string_view bytes, const std::string& file) {
  return GraphmlReader(bytes, file).read();
}

}  // namespace headend::config
