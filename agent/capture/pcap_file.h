#pragma once

#include <memory>
#include <string>

#include "agent/base/bytes.h"

struct pcap_dumper;

namespace headend::capture {

// A pcap file being written. Every member throws std::runtime_error with the path and the cause.
// A pipe whose reader falls behind counts as a failure: the caller is never made to wait for it.
class PcapFile {
 public:
  enum class Link : uint8_t { raw_ip, ethernet };

  PcapFile(std::string path, Link link);

  // Stamps the packet with the time of day.
  void write(ByteView packet);
  void flush();

 private:
  [[noreturn]] void fail() const;

  std::string path_;
  std::unique_ptr<pcap_dumper, void (*)(pcap_dumper*)> dumper_;
};

}  // namespace headend::capture
