#pragma once

#include <memory>
#include <string>

#include "agent/base/bytes.h"

struct pcap_dumper;

namespace headend::capture {

// A pcap file being written. Every member throws std::runtime_error with the path and the cause.
// It may be a pipe. Packets are queued in memory, and only finish() ever waits for the reader.
class PcapFile {
 public:
  enum class Link : uint8_t { raw_ip, ethernet };

  PcapFile(std::string path, Link link);
  PcapFile(const PcapFile&) = delete;
  PcapFile& operator=(const PcapFile&) = delete;
  ~PcapFile();

  // Queues the packet, stamped with the time of day.
  void add(ByteView packet);
  size_t queued() const { return queue_.size() - written_; }
  // Writes as much of the queue as the file takes now, and returns how many bytes that was.
  size_t write_queued();
  // Writes the whole queue. It fails if the reader of a pipe takes more than two seconds over it.
  void finish();

 private:
  [[noreturn]] void fail(std::string_view cause) const;

  std::string path_;
  int descriptor_ = -1;
  std::string queue_;
  size_t written_ = 0;  // of the queue
  std::unique_ptr<pcap_dumper, void (*)(pcap_dumper*)> dumper_;
};

}  // namespace headend::capture
