#include "fib/address.h"

#include <arpa/inet.h>
#include <fmt/core.h>

#include <charconv>

namespace headend::fib {
namespace {

std::optional<unsigned> parse_up_to(std::string_view text, unsigned max) {
  unsigned value = 0;
  const char* end = text.data() + text.size();
  const auto result = std::from_chars(text.data(), end, value);
  if (result.ec != std::errc() || result.ptr != end || value > max) return std::nullopt;
  return value;
}

}  // namespace

std::string_view name_of(Family family) {
  constexpr std::string_view kNames[] = {"", "ipv4", "ipv6"};
  return kNames[static_cast<size_t>(family)];
}

std::optional<Address> Address::parse(std::string_view text) {
  if (text.find('\0') != std::string_view::npos) return std::nullopt;
  const std::string terminated(text);
  Wide bytes{};
  if (inet_pton(AF_INET, terminated.c_str(), bytes.data()) == 1) {
    return from_bytes(std::span(bytes).first(4));
  }
  if (inet_pton(AF_INET6, terminated.c_str(), bytes.data()) == 1) return from_bytes(bytes);
  return std::nullopt;
}

bool Address::is_loopback() const { return is_v6() ? number() == 1 : wide_[12] == 127; }

std::string Address::to_string() const {
  if (!*this) return "";
  // inet_ntop() takes several times as long for this.
  if (!is_v6()) return fmt::format("{}.{}.{}.{}", bytes()[0], bytes()[1], bytes()[2], bytes()[3]);
  std::array<char, INET6_ADDRSTRLEN> text{};
  inet_ntop(AF_INET6, bytes().data(), text.data(), text.size());
  return text.data();
}

std::optional<Prefix> Prefix::parse(std::string_view text) {
  const size_t slash = text.find('/');
  const auto address = Address::parse(text.substr(0, slash));
  if (!address) return std::nullopt;
  std::optional<unsigned> length = address->width();
  if (slash != std::string_view::npos) length = parse_up_to(text.substr(slash + 1), *length);
  if (!length) return std::nullopt;
  return Prefix{*address, static_cast<uint8_t>(*length)};
}

bool Prefix::contains(const Address& other) const {
  return other.family() == address.family() && other.masked(length) == address.masked(length);
}

std::string Prefix::to_string() const { return address.to_string() + "/" + std::to_string(length); }

std::optional<SocketAddress> SocketAddress::parse(std::string_view text, uint16_t default_port) {
  if (const auto bare = Address::parse(text)) return SocketAddress{*bare, default_port};

  std::optional<unsigned> port = default_port;
  if (const size_t colon = text.rfind(':');
      colon != std::string_view::npos && !text.ends_with(']')) {
    port = parse_up_to(text.substr(colon + 1), UINT16_MAX);
    text = text.substr(0, colon);
  }
  const bool bracketed = text.starts_with('[') && text.ends_with(']');
  const auto address = Address::parse(bracketed ? text.substr(1, text.size() - 2) : text);
  if (!address || !port || address->is_v6() != bracketed) return std::nullopt;
  return SocketAddress{*address, static_cast<uint16_t>(*port)};
}

std::string SocketAddress::to_string() const {
  const std::string host = address.is_v6() ? "[" + address.to_string() + "]" : address.to_string();
  return host + ":" + std::to_string(port);
}

}  // namespace headend::fib
