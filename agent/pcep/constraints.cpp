#include "agent/pcep/constraints.h"

#include <fmt/core.h>

namespace headend::pcep {

std::string RouteElement::to_string() const {
  std::string address = prefix.is_host() ? prefix.address.to_string() : prefix.to_string();
  switch (kind) {
    case Kind::prefix: return address;
    case Kind::unnumbered: return fmt::format("{}%{}", address, number);
    case Kind::srlg: return fmt::format("SRLG {}", number);
    default: return fmt::format("a subobject of type {}", number);
  }
}

}  // namespace headend::pcep
