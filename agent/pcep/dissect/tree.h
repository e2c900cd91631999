#pragma once

#include "agent/pcep/dissect/dissect.h"

namespace headend::pcep::dissect {

// The header's fields and the objects of a message, laid out by the rows of layout/. The bytes must
// hold a header. Whatever is unknown or damaged after it is kept as hex.
std::vector<Node> tree_of(ByteView message, const Codepoints& codepoints);

}  // namespace headend::pcep::dissect
