#pragma once

#include <absl/numeric/int128.h>
#include <endian.h>

#include <array>
#include <bit>
#include <compare>
#include <cstdint>
#include <cstring>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace headend::fib {

enum class Family : uint8_t { none, v4, v6 };
// "ipv4", "ipv6", or empty.
std::string_view name_of(Family family);

// An IPv4 or IPv6 address, or no address.
class Address {
 public:
  using Wide = std::array<uint8_t, 16>;

  Address() = default;
  static Address unspecified(Family family);
  // Takes 4 or 16 bytes in network order.
  static Address from_bytes(std::span<const uint8_t> bytes);
  static Address from_number(Family family, absl::uint128 number);
  static std::optional<Address> parse(std::string_view text);

  explicit operator bool() const { return family_ != Family::none; }
  Family family() const { return family_; }
  bool is_v6() const { return family_ == Family::v6; }
  bool is_unspecified() const { return number() == 0; }
  bool is_loopback() const;
  bool is_link_local() const {
    return is_v6() ? (number() >> 118) == (0xfe80 >> 6) : (number() >> 16) == 0xa9fe;
  }
  int width() const { return is_v6() ? 128 : 32; }

  std::span<const uint8_t> bytes() const { return std::span(wide_).last(is_v6() ? 16 : 4); }
  // IPv4 stands in the low 32 bits, as in an originator (RFC 9256 section 2.4).
  const Wide& wide() const { return wide_; }
  absl::uint128 number() const;
  Address masked(int length) const;
  std::string to_string() const;

  // std::array's own comparison would be a call of memcmp.
  bool operator==(const Address& other) const {
    using Halves = std::array<uint64_t, 2>;
    const auto ours = std::bit_cast<Halves>(wide_);
    const auto theirs = std::bit_cast<Halves>(other.wide_);
    return family_ == other.family_ && ours[0] == theirs[0] && ours[1] == theirs[1];
  }
  std::strong_ordering operator<=>(const Address&) const = default;

  template <typename H>
  friend H AbslHashValue(H state, const Address& address) {
    return H::combine(H::combine_contiguous(std::move(state), address.wide_.data(), 16),
                      address.family_);
  }

 private:
  Family family_ = Family::none;
  Wide wide_{};
};

inline Address Address::unspecified(Family family) {
  Address address;
  address.family_ = family;
  return address;
}

inline Address Address::from_bytes(std::span<const uint8_t> bytes) {
  Address address = unspecified(bytes.size() == 16 ? Family::v6 : Family::v4);
  if (address.is_v6()) {
    std::memcpy(address.wide_.data(), bytes.data(), 16);
  } else {
    std::array<uint32_t, 4> words{};
    std::memcpy(&words[3], bytes.data(), 4);
    address.wide_ = std::bit_cast<Wide>(words);
  }
  return address;
}

inline Address Address::from_number(Family family, absl::uint128 number) {
  if (family != Family::v6) number &= UINT32_MAX;
  Address address = unspecified(family);
  address.wide_ = std::bit_cast<Wide>(
      std::array{htobe64(absl::Uint128High64(number)), htobe64(absl::Uint128Low64(number))});
  return address;
}

inline absl::uint128 Address::number() const {
  const auto halves = std::bit_cast<std::array<uint64_t, 2>>(wide_);
  return absl::MakeUint128(be64toh(halves[0]), be64toh(halves[1]));
}

inline Address Address::masked(int length) const {
  const int dropped = width() - length;
  if (dropped <= 0) return *this;
  return from_number(family_, dropped == 128 ? 0 : number() >> dropped << dropped);
}

struct Prefix {
  Address address;
  uint8_t length = 0;

  // A bare address is a host prefix. Bits beyond the length are kept as written.
  static std::optional<Prefix> parse(std::string_view text);
  static Prefix host(const Address& address) {
    return {address, static_cast<uint8_t>(address.width())};
  }

  bool is_host() const { return length == address.width(); }
  // Without the bits beyond its length.
  Prefix subnet() const { return {address.masked(length), length}; }
  bool contains(const Address& other) const;
  std::string to_string() const;

  bool operator==(const Prefix&) const = default;
  std::strong_ordering operator<=>(const Prefix&) const = default;

  template <typename H>
  friend H AbslHashValue(H state, const Prefix& prefix) {
    return H::combine(std::move(state), prefix.address, prefix.length);
  }
};

struct SocketAddress {
  Address address;
  uint16_t port = 0;

  // "192.0.2.1", "192.0.2.1:4189", "2001:db8::1" or "[2001:db8::1]:4189".
  static std::optional<SocketAddress> parse(std::string_view text, uint16_t default_port);
  std::string to_string() const;
  bool operator==(const SocketAddress&) const = default;
};

}  // namespace headend::fib
