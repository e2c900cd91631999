#pragma once

#include "fib/hash_table.h"
#include "fib/ted/topology.h"

namespace headend::config {

// Writes a topology as a SID table file, which reads back as the same topology.
class SidTableWriter {
 public:
  explicit SidTableWriter(fib::Topology topology);

  // Appends the next node or link, and returns whether there is more.
  bool write_next(std::string& out);

 private:
  void write_domain(std::string& out) const;
  void write_node(const fib::Node& node, std::string& out) const;
  void write_link(const fib::Link& link, std::string& out) const;

  fib::Topology topology_;
  HashSet<fib::Prefix> anycast_locators_;
  size_t next_ = 0;
};

std::string sid_table_text(fib::Topology topology);

// "10Gbps", or bytes a second where no unit says it exactly.
std::string bandwidth_text(double bytes_per_second);

}  // namespace headend::config
