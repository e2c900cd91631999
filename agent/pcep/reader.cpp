#include "agent/pcep/reader.h"

#include <fmt/core.h>

#include "agent/pcep/names.h"

namespace headend::pcep {

void throw_bad_length(TlvType type, size_t length, Reader reader) {
  throw Malformed(reader.offset() - kHeaderSize,
                  fmt::format("TLV {} claims {} bytes, but only {} are left",
                              static_cast<int>(type), length, reader.remaining()));
}

void throw_bad_length(ObjectClass object_class, size_t length, Reader reader) {
  const size_t start = reader.offset() - kHeaderSize;
  if (length < kHeaderSize || !layout::is_aligned(length)) {
    throw Malformed(start, fmt::format("the length of the {} object is {}, not a positive "
                                       "multiple of 4",
                                       name_of(object_class), length));
  }
  throw Malformed(start,
                  fmt::format("the {} object claims {} bytes, but only {} are left",
                              name_of(object_class), length, reader.remaining() + kHeaderSize));
}

}  // namespace headend::pcep
