#pragma once

// How a list gets from one segment to the next (RFC 8986 section 4, RFC 9800 section 4). The
// verifier and the traced packet move through their lists with the same cursor.

#include <absl/functional/function_ref.h>

#include "fib/forwarding/step.h"

namespace headend::fib {

struct Cursor {
  Sid active;               // the label, or the destination address
  uint8_t passed_bits = 0;  // how many bits of this entry the CSIDs before the active one take
  uint8_t index_bits = 0;   // inside a packed container, the width of the index that ends `active`
  uint32_t position = 0;    // of the list's entry that `active` comes from

  static Cursor at(const SidList& list, size_t position) {
    return {position < list.size() ? list[position] : Sid(), 0, 0, static_cast<uint32_t>(position)};
  }
  bool is_whole_entry() const { return passed_bits == 0 && index_bits == 0; }
  // `active` without a REPLACE-CSID index, which is no part of any SID.
  Sid sid() const {
    return index_bits == 0 ? active : Sid::srv6(active.address().masked(128 - index_bits));
  }
  bool operator==(const Cursor&) const = default;

  template <typename H>
  friend H AbslHashValue(H state, const Cursor& cursor) {
    return H::combine(std::move(state), cursor.active, cursor.position);
  }
};

enum class Advance : uint8_t {
  finished,  // that was the last segment: the cursor is past the end, with no active SID
  shifted,
  replaced,
  next_entry,
};

// Says whether the list's entry at a position is a SID in its own right. A headend does not
// compress, so the entry after a REPLACE-CSID SID is read as a packed container only if it is not.
using IsWholeSid = absl::FunctionRef<bool(size_t)>;

// Makes the next segment active, once the node has carried out `done`.
Advance advance(Cursor& cursor, const SidList& list, const Step& done, IsWholeSid is_whole);
// The same for a SID that is not compressed.
Advance take_next_entry(Cursor& cursor, const SidList& list);
// Whether no segment follows the active one, where that has the structure of `like`.
bool is_at_last_segment(const Cursor& cursor, const SidList& list, const Step& like);
// The cursor's entry without the active SID, which is its last and has the structure of `step`.
// No SID if that was all it held; nothing at all if it cannot be taken out.
std::optional<Sid> entry_without_active(const Cursor& cursor, const SidList& list,
                                        const Step& step);

}  // namespace headend::fib
