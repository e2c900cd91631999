#include "fib/srv6_endpoint.h"

#include <bit>

namespace headend::fib {
namespace {

using absl::uint128;

constexpr int kWidestIndex = 3;  // bits, for the eight 16-bit CSIDs of a packed container

uint128 low_bits(int count) { return count >= 128 ? ~uint128{0} : (uint128{1} << count) - 1; }

void set_destination(Header& header, uint128 number) {
  header.active = Sid::srv6(Address::from_number(Family::v6, number));
}

// RFC 8986 section 4.1.
Advance take_next_entry(Header& header) {
  if (header.segments_left == 0) return Advance::finished;
  header.active = Sid::srv6(header.segments[--header.segments_left]);
  return Advance::next_entry;
}

// RFC 9800 section 4.1.1.
Advance shift(Header& header, const SidStructure& structure) {
  const Address destination = header.active.address();
  const uint128 argument = destination.number() & low_bits(128 - structure.without_argument());
  if (argument == 0) return take_next_entry(header);
  set_destination(header, destination.masked(structure.block).number() |
                              argument << (structure.node + structure.function));
  return Advance::shifted;
}

// The packed containers of RFC 9800 section 4.2, as a SID of one structure reads them.
class Containers {
 public:
  Containers(Header& header, const SidStructure& structure)
      : header_(header),
        width_(structure.node + structure.function),
        after_(128 - structure.without_argument()),
        positions_(128U / static_cast<unsigned>(width_)),
        index_mask_(std::bit_ceil(positions_) - 1) {}

  bool at_last_segment() const { return header_.segments_left == 0 && !has_more(); }

  // RFC 9800 section 4.2.1.
  Advance replace(bool next_is_whole) {
    if (has_more()) return activate(index() - 1);
    if (header_.segments_left == 0 || index() != 0 || next_is_whole) {
      return take_next_entry(header_);
    }
    --header_.segments_left;
    return activate(positions_ - 1);
  }

 private:
  unsigned index() const { return header_.active.address().wide().back() & index_mask_; }

  bool has_more() const {
    return header_.segments_left < header_.segments.size() && index() != 0 &&
           index() <= positions_ && csid(index() - 1) != 0;
  }

  uint128 csid(unsigned position) const {
    const int below = 128 - static_cast<int>(position + 1) * width_;
    return header_.segments[header_.segments_left].number() >> below & low_bits(width_);
  }

  Advance activate(unsigned position) {
    const uint128 changing = low_bits(width_) << after_ | index_mask_;
    const uint128 kept = header_.active.address().number() & ~changing;
    set_destination(header_, kept | csid(position) << after_ | position);
    return Advance::replaced;
  }

  Header& header_;
  int width_;
  int after_;
  unsigned positions_;
  unsigned index_mask_;
};

}  // namespace

std::optional<SidEntry> match_destination(const SidTable& table, const Address& address,
                                          NodeId at) {
  // A service SID that ends a REPLACE-CSID sequence ignores its index (RFC 9800 section 4.2.7).
  const SidEntry* last = table.find_srv6(address.masked(128 - kWidestIndex), at);
  if (last != nullptr && last->role == SidRole::service &&
      last->structure.without_argument() <= 128 - kWidestIndex) {
    return *last;
  }
  if (const SidEntry* entry = table.find_srv6(address, at)) return *entry;
  const auto whole =
      table.node_with(address) == kNoNode ? table.localized(address, at) : std::nullopt;
  const SidEntry* local = whole ? table.find_srv6(*whole, at) : nullptr;
  if (local == nullptr || local->structure.function == 0) return std::nullopt;
  SidEntry entry = *local;
  entry.structure.node = 0;
  return entry;
}

Advanced advance(Header& header, const SidEntry& sid, bool next_is_whole) {
  Advanced result;
  if (sid.compression == Compression::replace_csid) {
    result.how = Containers(header, sid.structure).replace(next_is_whole);
  } else if (sid.compression == Compression::next_csid) {
    result.how = shift(header, sid.structure);
  } else {
    result.how = take_next_entry(header);
  }
  // RFC 8986 section 4.16.1 and RFC 9800 section 4.2.8.
  const bool last = result.how == Advance::replaced
                        ? Containers(header, sid.structure).at_last_segment()
                        : result.how == Advance::next_entry && header.segments_left == 0;
  result.srh_popped = last && traits_of(sid.behavior).penultimate_pop;
  if (result.srh_popped) header.segments.clear();
  return result;
}

bool decapsulates(Behavior behavior, Family payload) {
  // End.DT4, uDX6, End.DT46: the name says it.
  return name_of(behavior).find(payload == Family::v6 ? '6' : '4') != std::string::npos;
}

}  // namespace headend::fib
