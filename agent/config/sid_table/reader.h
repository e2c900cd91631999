#pragma once

// The reader of a SID table. Its parts are in file.cpp, nodes.cpp and links.cpp.

#include "agent/config/document.h"
#include "fib/hash_table.h"
#include "fib/ted/conflicts.h"

namespace headend::config {

class TopologyReader {
 public:
  fib::Topology read(const Field& root);

 private:
  void read_affinity_names(const Field& field);
  void report(const fib::Conflict& conflict);
  // Notes where a node claims a value, as a Conflict names it.
  void claim(const std::string& node, const std::string& value, const Field& field);
  void claim(const std::string& node, const fib::Sid& sid, const Field& field);
  fib::Node* find_node(const Field& field);

  void read_node(const Field& field);
  std::optional<uint32_t> read_index(const Field& field, const fib::Node& node);
  void read_prefix(const Field& field, fib::Node& node);
  void read_locator(const Field& field, fib::Node& node);
  void read_node_sid(const Field& field, fib::Node& node);
  void read_binding_sid(const Field& field, fib::Node& node);
  static uint8_t read_sid_algorithm(const Field& field, const fib::Address& sid,
                                    const fib::Node& node);

  void read_link(const Field& field);
  void read_attributes(const Field& field, fib::LinkAttributes& attributes) const;
  fib::LinkEnd read_end(const Field& field, const fib::LinkAttributes& shared);
  void read_adjacency_sids(const Field& field, const fib::Link& link, fib::LinkEnd& end);
  void read_srv6_adjacency(const Field& item, const Field& end, const fib::Node& node,
                           fib::AdjacencySid& sid);
  void drop_sids_that_links_claim();

  // What reading a link needs to know of a node.
  struct NodeFacts {
    size_t place = 0;
    int line = 0;
    bool has_next_csid = false;
    // A node may list an adjacency SID to give its behavior. True once a link has claimed it.
    HashMap<fib::Address, std::pair<fib::Srv6Sid, bool>> adjacency_sids;
  };

  fib::Topology topology_;
  HashMap<std::string, NodeFacts> nodes_;
  HashMap<std::pair<std::string, std::string>, absl::InlinedVector<Field, 1>> claims_;
  HashMap<fib::Prefix, std::pair<std::string, int>> main_locators_;
  HashMap<std::pair<std::string, std::string>, int> interface_lines_;
};

}  // namespace headend::config
