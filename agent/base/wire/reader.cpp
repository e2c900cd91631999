#include "agent/base/wire/reader.h"

#include <fmt/core.h>

namespace headend::wire {

void Reader::throw_too_short(size_t wanted) const {
  throw Malformed(offset_, fmt::format("the {} ends early: a field of {} bytes has only {}", what_,
                                       wanted, remaining()));
}

}  // namespace headend::wire
