#pragma once

#include <absl/container/inlined_vector.h>

#include <bit>
#include <cstring>
#include <vector>

#include "fib/address.h"

namespace headend::fib {

enum class Plane : uint8_t { mpls, srv6 };
std::string_view name_of(Plane plane);

// RFC 3032 section 2.1.
inline constexpr uint32_t kIpv4ExplicitNull = 0;
inline constexpr uint32_t kIpv6ExplicitNull = 2;
inline constexpr uint32_t kImplicitNull = 3;
inline constexpr uint32_t kFirstUnreservedLabel = 16;
inline constexpr uint32_t kMaxLabel = 0xfffff;

// An MPLS label, an SRv6 SID, or no SID.
class Sid {
 public:
  Sid() = default;
  static Sid mpls(uint32_t label) {
    Sid sid;
    sid.form_ = Form::label;
    sid.value_ = std::bit_cast<Address::Wide>(std::array<uint32_t, 4>{label});
    return sid;
  }
  static Sid srv6(const Address& address) {
    Sid sid;
    sid.form_ = Form::srv6;
    sid.value_ = address.wide();
    return sid;
  }
  static std::optional<Sid> parse(std::string_view text);

  explicit operator bool() const { return form_ != Form::none; }
  bool is_label() const { return form_ == Form::label; }
  Plane plane() const { return form_ == Form::srv6 ? Plane::srv6 : Plane::mpls; }
  uint32_t label() const {
    uint32_t label = 0;
    std::memcpy(&label, value_.data(), sizeof label);
    return label;
  }
  Address address() const { return Address::from_bytes(value_); }
  std::string to_string() const;

  bool operator==(const Sid&) const = default;

  template <typename H>
  friend H AbslHashValue(H state, const Sid& sid) {
    return H::combine(H::combine_contiguous(std::move(state), sid.value_.data(), 16), sid.form_);
  }

 private:
  enum class Form : uint8_t { none, label, srv6 };
  Form form_ = Form::none;
  Address::Wide value_{};
};

// SIDs of one data plane in the order of travel. Four labels need no allocation.
class SidList {
 public:
  Plane plane() const { return plane_; }
  size_t size() const { return plane_ == Plane::mpls ? words_.size() : words_.size() / 4; }
  bool empty() const { return words_.empty(); }
  Sid operator[](size_t position) const;
  Sid back() const { return (*this)[size() - 1]; }
  std::vector<Sid> to_vector() const;

  void push_back(const Sid& sid);
  void set(size_t position, const Sid& sid);
  void pop_back() { words_.resize(words_.size() - words_per_sid()); }

  bool operator==(const SidList& other) const {
    return words_ == other.words_ && (empty() || plane_ == other.plane_);
  }

 private:
  size_t words_per_sid() const { return plane_ == Plane::mpls ? 1 : 4; }

  absl::InlinedVector<uint32_t, 4> words_;
  Plane plane_ = Plane::mpls;
};

inline Sid SidList::operator[](size_t position) const {
  if (plane_ == Plane::mpls) return Sid::mpls(words_[position]);
  Address::Wide bytes;
  std::memcpy(bytes.data(), &words_[position * 4], bytes.size());
  return Sid::srv6(Address::from_bytes(bytes));
}

inline void SidList::push_back(const Sid& sid) {
  plane_ = sid.plane();
  if (sid.is_label()) return words_.push_back(sid.label());
  words_.resize(words_.size() + 4);
  set(size() - 1, sid);
}

// Lengths in bits (RFC 8986 section 3.1).
struct SidStructure {
  uint8_t block = 0;
  uint8_t node = 0;
  uint8_t function = 0;
  uint8_t argument = 0;

  int without_argument() const { return block + node + function; }
  bool fits() const { return without_argument() + argument <= 128; }
  bool operator==(const SidStructure&) const = default;

  template <typename H>
  friend H AbslHashValue(H state, const SidStructure& lengths) {
    return H::combine(std::move(state), std::bit_cast<uint32_t>(lengths));
  }
};

}  // namespace headend::fib
