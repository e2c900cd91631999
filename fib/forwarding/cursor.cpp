#include "fib/forwarding/cursor.h"

#include <bit>

namespace headend::fib {
namespace {

using absl::uint128;

uint128 low_bits(int count) { return count >= 128 ? ~uint128{0} : (uint128{1} << count) - 1; }

Sid srv6_sid(uint128 number) { return Sid::srv6(Address::from_number(Family::v6, number)); }

// RFC 9800 section 4.1.1.
Advance shift(Cursor& cursor, const SidList& list, const SidStructure& structure) {
  const Address destination = cursor.active.address();
  const uint128 argument = destination.number() & low_bits(128 - structure.without_argument());
  if (argument == 0) return take_next_entry(cursor, list);
  const int width = structure.node + structure.function;
  cursor.active = srv6_sid(destination.masked(structure.block).number() | argument << width);
  cursor.passed_bits = static_cast<uint8_t>(std::min(cursor.passed_bits + width, 128));
  return Advance::shifted;
}

// The packed containers of RFC 9800 section 4.2, as a SID of one structure reads them.
class Packing {
 public:
  explicit Packing(const SidStructure& structure)
      : width_(structure.node + structure.function),
        after_(128 - structure.without_argument()),
        positions_(128U / static_cast<unsigned>(std::max(width_, 1))),
        index_bits_(static_cast<int>(std::bit_width(positions_ - 1))) {}

  bool has_more(const Cursor& cursor, const SidList& list) const {
    const unsigned index = index_of(cursor);
    return index != 0 && index <= positions_ && csid(list[cursor.position], index - 1) != 0;
  }

  // RFC 9800 section 4.2.1.
  Advance replace(Cursor& cursor, const SidList& list, IsWholeSid is_whole) const {
    if (has_more(cursor, list)) return activate(cursor, list, index_of(cursor) - 1);
    if (cursor.position + 1 == list.size() || index_of(cursor) != 0 || index_bits_ > after_ ||
        is_whole(cursor.position + 1)) {
      return take_next_entry(cursor, list);
    }
    ++cursor.position;
    return activate(cursor, list, positions_ - 1);
  }

 private:
  static unsigned index_of(const Cursor& cursor) {
    return cursor.active.address().wide().back() & ((1U << cursor.index_bits) - 1);
  }
  int bits_below(unsigned index) const {
    return std::max(128 - static_cast<int>(index + 1) * width_, 0);
  }
  uint128 csid(const Sid& container, unsigned index) const {
    return container.address().number() >> bits_below(index) & low_bits(width_);
  }

  Advance activate(Cursor& cursor, const SidList& list, unsigned index) const {
    const uint128 changing = low_bits(width_) << after_ | low_bits(index_bits_);
    const uint128 kept = cursor.active.address().number() & ~changing;
    cursor.active = srv6_sid(kept | csid(list[cursor.position], index) << after_ | index);
    cursor.index_bits = static_cast<uint8_t>(index_bits_);
    // CSIDs fill a container from its low end.
    cursor.passed_bits = static_cast<uint8_t>(index + 1 == positions_ ? 0 : bits_below(index));
    return Advance::replaced;
  }

  int width_;
  int after_;
  unsigned positions_;
  int index_bits_;
};

Compression compression_of(const Step& step) {
  return step.entries.empty() ? Compression::none : step.entry()->compression;
}

}  // namespace

// RFC 8986 section 4.1.
Advance take_next_entry(Cursor& cursor, const SidList& list) {
  cursor = Cursor::at(list, cursor.position + 1);
  return cursor.active ? Advance::next_entry : Advance::finished;
}

Advance advance(Cursor& cursor, const SidList& list, const Step& done, IsWholeSid is_whole) {
  switch (compression_of(done)) {
    case Compression::replace_csid: return Packing(done.structure).replace(cursor, list, is_whole);
    case Compression::next_csid:
      // Inside a packed container there is nothing to shift, but the index looks like an argument.
      if (cursor.index_bits == 0) return shift(cursor, list, done.structure);
      [[fallthrough]];
    default: return take_next_entry(cursor, list);
  }
}

bool is_at_last_segment(const Cursor& cursor, const SidList& list, const Step& like) {
  return cursor.position + 1 == list.size() && !Packing(like.structure).has_more(cursor, list);
}

std::optional<Sid> entry_without_active(const Cursor& cursor, const SidList& list,
                                        const Step& step) {
  if (cursor.is_whole_entry()) return Sid();
  const Address entry = list[cursor.position].address();
  if (cursor.index_bits == 0)
    return Sid::srv6(entry.masked(step.structure.block + cursor.passed_bits));
  // RFC 9800 section 6.4: the SID before an emptied container would read the next one as packed.
  if (cursor.passed_bits == 0) return std::nullopt;
  return srv6_sid(entry.number() & low_bits(cursor.passed_bits));
}

}  // namespace headend::fib
