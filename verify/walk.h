#pragma once

// The state of one walk along a segment list. The two data planes are in mpls.cpp and srv6.cpp.

#include "verify/resolve.h"

namespace headend::verify {

class Walk {
 public:
  // `notes`, if given, gets a description of each hop.
  Walk(const Vantage& vantage, const Rules& rules, Resolution& result,
       std::vector<std::string>* notes = nullptr)
      : vantage_(vantage),
        table_(vantage.network.table()),
        rules_(rules),
        result_(result),
        notes_(notes),
        at_(vantage.self) {}

  void follow(const fib::Segment& segment);
  void require_next_hop();
  void add_explicit_null();
  void exclude_endpoint_sid(const fib::Segment& last);

 private:
  fib::Sid follow_label(uint32_t label);
  fib::Sid follow_index(uint32_t index);
  fib::Sid follow_mpls_nai();
  std::optional<uint32_t> label_for(uint32_t index, bool local);

  fib::Sid follow_srv6();
  void follow_container(const fib::Address& container);
  void follow_packed(const fib::Address& container, const fib::SidEntry& previous);
  const fib::SidEntry* follow_csid(const fib::Address& address);

  bool follow_binding(const fib::Sid& sid);
  void arrive(const fib::SidEntry& entry, const fib::Sid& sid);
  void lose_track(const Reason& reason);
  void fail(Reason reason);
  void note(const std::string& text);

  const Vantage& vantage_;
  const fib::SidTable* table_;
  const Rules& rules_;
  Resolution& result_;
  std::vector<std::string>* notes_;

  fib::NodeId at_;  // kNoNode: not known
  size_t hop_ = 0;
  const fib::Segment* segment_ = nullptr;
  bool verifying_ = false;
  bool checked_ = false;   // a failure here makes the list invalid
  bool has_left_ = false;  // a SID has led away from the headend
  bool nai_matched_ = false;
  bool is_packed_ = false;                      // this hop is a container of REPLACE-CSIDs
  bool sequence_has_ended_ = false;             // in that container, with a zero
  const fib::SidEntry* first_entry_ = nullptr;  // of this hop
  const fib::SidEntry* last_entry_ = nullptr;   // null if the last SID was not in the table
  fib::Sid without_last_csid_;                  // none if this hop holds a single SID
};

}  // namespace headend::verify
