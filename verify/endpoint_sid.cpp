#include "verify/endpoint_sid.h"

namespace headend::verify {
namespace {

// RFC 9800 section 4.1: a block of 32 bits and a CSID of 16, which every node must support.
constexpr int kUsualNextCsidEnd = 48;

// Where the table does not have the SID, only the hop itself can say that it is a single SID.
bool holds_one_sid(std::span<const fib::Segment> segments) {
  const fib::Segment& last = segments.back();
  const auto ends_at = [&](int bits) {
    return !last.sid || last.sid.address().masked(bits) == last.sid.address();
  };
  if (last.structure) return ends_at(last.structure->without_argument());
  const auto compression = [](const fib::Segment& one) {
    return traits_of(one.behavior).compression;
  };
  if (compression(last) == fib::Compression::next_csid) return ends_at(kUsualNextCsidEnd);
  // RFC 9800 section 6.4: the entry after a REPLACE-CSID SID is a packed container.
  return segments.size() == 1 ||
         compression(segments[segments.size() - 2]) != fib::Compression::replace_csid;
}

}  // namespace

void exclude_endpoint_sid(std::span<const fib::Segment> segments, const LastSegment& last,
                          const fib::Address& endpoint, const fib::Ted& ted, Resolution& result) {
  if (endpoint.is_unspecified() || !last.is_node_sid || !last.remainder) return;
  result.lookups.push_back(Lookup::of_address(endpoint));
  const fib::NodeSet endpoint_nodes = ted.nodes_with(endpoint);
  const fib::Sid& remainder = *last.remainder;
  if (last.entry != nullptr && !endpoint_nodes.empty()) {
    // An anycast SID is not the endpoint's, even while the endpoint is its nearest owner.
    const bool is_anycast = ted.is_anycast(*last.entry);
    if ((is_anycast ? ted.locator_owners(last.entry->prefix) : last.owners) != endpoint_nodes)
      return;
  } else if (remainder || segments.back().nai != fib::Nai::node(endpoint) ||
             traits_of(segments.back().behavior).role != fib::SidRole::node ||
             !holds_one_sid(segments)) {
    return;
  }
  fib::InstalledList& installed = result.installed;
  installed.sids.pop_back();
  if (remainder) installed.sids.push_back(remainder);
  installed.endpoint_sid_excluded = true;
  if (last.entry != nullptr) installed.endpoint_sid_algorithm = last.entry->algorithm;
  installed.endpoint_sid_was_compressed = static_cast<bool>(remainder);
}

}  // namespace headend::verify
