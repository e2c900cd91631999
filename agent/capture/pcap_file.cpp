#include "agent/capture/pcap_file.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <pcap/pcap.h>
#include <poll.h>
#include <sys/time.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <cstring>
#include <stdexcept>
#include <utility>

namespace headend::capture {
namespace {

constexpr int kSnapshotLength = 262144;
constexpr size_t kQueueWorthKeeping = 256 << 10;
constexpr std::chrono::seconds kLongestFinish{2};

// A stream that appends to `queue`. libpcap cannot resume a write that a pipe took only in part.
FILE* stream_into(std::string& queue) {
  const auto append = [](void* target, const char* bytes, size_t size) {
    static_cast<std::string*>(target)->append(bytes, size);
    return static_cast<ssize_t>(size);
  };
  FILE* stream = fopencookie(&queue, "w", {.write = append});
  if (stream != nullptr) setvbuf(stream, nullptr, _IONBF, 0);
  return stream;
}

}  // namespace

PcapFile::PcapFile(std::string path, Link link)
    : path_(std::move(path)), dumper_(nullptr, pcap_dump_close) {
  const std::unique_ptr<pcap_t, void (*)(pcap_t*)> format(
      pcap_open_dead(link == Link::ethernet ? DLT_EN10MB : DLT_RAW, kSnapshotLength), pcap_close);
  FILE* stream = format ? stream_into(queue_) : nullptr;
  if (stream != nullptr) dumper_.reset(pcap_dump_fopen(format.get(), stream));
  if (!dumper_) fail(std::strerror(errno));
  descriptor_ = open(path_.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_NONBLOCK | O_CLOEXEC, 0644);
  if (descriptor_ < 0) fail(errno == ENXIO ? "nothing reads it" : std::strerror(errno));
}

PcapFile::~PcapFile() { close(descriptor_); }

void PcapFile::add(ByteView packet) {
  pcap_pkthdr header{};
  gettimeofday(&header.ts, nullptr);
  header.caplen = header.len = packet.size();
  pcap_dump(reinterpret_cast<u_char*>(dumper_.get()), &header, packet.data());
}

size_t PcapFile::write_queued() {
  const size_t before = queued();
  while (queued() > 0) {
    const ssize_t size = write(descriptor_, queue_.data() + written_, queued());
    if (size < 0 && errno != EAGAIN && errno != EINTR) {
      fail(errno == EPIPE ? "its reader has gone" : std::strerror(errno));
    }
    if (size <= 0) break;
    written_ += size;
  }
  if (written_ > queued()) {
    queue_.erase(0, std::exchange(written_, 0));
    if (queue_.capacity() > kQueueWorthKeeping) queue_.shrink_to_fit();
  }
  return before - queued();
}

void PcapFile::finish() {
  const auto deadline = std::chrono::steady_clock::now() + kLongestFinish;
  for (write_queued(); queued() > 0; write_queued()) {
    const auto left =
        std::chrono::ceil<std::chrono::milliseconds>(deadline - std::chrono::steady_clock::now());
    if (left.count() <= 0)
      fail(fmt::format("its reader has not taken the last {} bytes", queued()));
    pollfd target{descriptor_, POLLOUT, 0};
    poll(&target, 1, static_cast<int>(left.count()));
  }
}

void PcapFile::fail(std::string_view cause) const {
  throw std::runtime_error(fmt::format("cannot write {}: {}", path_, cause));
}

}  // namespace headend::capture
