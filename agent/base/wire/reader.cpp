#include "agent/base/wire/reader.h"

#include <fmt/core.h>

namespace headend::wire {

void Reader::throw_too_short(Reader reader, size_t wanted) {
  throw Malformed(reader.offset(), fmt::format("the {} ends early: a field of {} bytes has only {}",
                                               reader.what_, wanted, reader.remaining()));
}

}  // namespace headend::wire
