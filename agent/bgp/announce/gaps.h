#pragma once

#include "fib/ted/ted.h"

namespace headend::bgp {

// What PCEs need of an announced network and this one lacks. Each is a sentence.
std::vector<std::string> gaps_for_pces(const fib::Ted& ted);

}  // namespace headend::bgp
