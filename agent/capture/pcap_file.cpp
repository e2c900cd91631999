#include "agent/capture/pcap_file.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <pcap/pcap.h>
#include <sys/time.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <stdexcept>

namespace headend::capture {
namespace {

constexpr int kSnapshotLength = 262144;

FILE* create_without_blocking(const std::string& path) {
  const int descriptor =
      open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_NONBLOCK | O_CLOEXEC, 0644);
  if (descriptor < 0) return nullptr;
  FILE* file = fdopen(descriptor, "wb");
  if (file == nullptr) close(descriptor);
  return file;
}

}  // namespace

PcapFile::PcapFile(std::string path, Link link)
    : path_(std::move(path)), dumper_(nullptr, pcap_dump_close) {
  const std::unique_ptr<pcap_t, void (*)(pcap_t*)> format(
      pcap_open_dead(link == Link::ethernet ? DLT_EN10MB : DLT_RAW, kSnapshotLength), pcap_close);
  FILE* file = format ? create_without_blocking(path_) : nullptr;
  if (file != nullptr) dumper_.reset(pcap_dump_fopen(format.get(), file));
  if (!dumper_) fail();
}

void PcapFile::write(ByteView packet) {
  pcap_pkthdr header{};
  gettimeofday(&header.ts, nullptr);
  header.caplen = header.len = packet.size();
  pcap_dump(reinterpret_cast<u_char*>(dumper_.get()), &header, packet.data());
  if (ferror(pcap_dump_file(dumper_.get())) != 0) fail();
}

void PcapFile::flush() {
  if (pcap_dump_flush(dumper_.get()) != 0) fail();
}

void PcapFile::fail() const {
  const bool no_reader = errno == EAGAIN || errno == ENXIO;
  throw std::runtime_error(fmt::format("cannot write {}: {}", path_,
                                       no_reader ? "nothing reads it" : std::strerror(errno)));
}

}  // namespace headend::capture
