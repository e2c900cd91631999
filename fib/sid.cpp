#include "fib/sid.h"

#include <charconv>

namespace headend::fib {

std::string_view name_of(Plane plane) { return plane == Plane::mpls ? "mpls" : "srv6"; }

std::optional<Sid> Sid::parse(std::string_view text) {
  uint32_t label = 0;
  const char* end = text.data() + text.size();
  if (const auto result = std::from_chars(text.data(), end, label);
      result.ec == std::errc() && result.ptr == end) {
    return label <= kMaxLabel ? std::optional(mpls(label)) : std::nullopt;
  }
  const auto prefix = Prefix::parse(text);
  if (!prefix || prefix->length != 128) return std::nullopt;
  return srv6(prefix->address);
}

std::string Sid::to_string() const {
  if (!*this) return "";
  return is_label() ? std::to_string(label()) : address().to_string();
}

std::vector<Sid> SidList::to_vector() const {
  std::vector<Sid> sids;
  sids.reserve(size());
  for (size_t i = 0; i < size(); ++i) sids.push_back((*this)[i]);
  return sids;
}

void SidList::set(size_t position, const Sid& sid) {
  if (sid.is_label()) {
    words_[position] = sid.label();
  } else {
    std::memcpy(&words_[position * 4], sid.address().wide().data(), 16);
  }
}

}  // namespace headend::fib
