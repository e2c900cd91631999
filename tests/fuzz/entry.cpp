#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "tests/fuzz/target.h"

// Writes the target's seeds into the folder that HEADEND_FUZZ_SEEDS names.
extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  const char* folder = std::getenv("HEADEND_FUZZ_SEEDS");
  if (folder == nullptr) return 0;
  int count = 0;
  for (const headend::Bytes& seed : headend::fuzz::seeds()) {
    const auto path = std::filesystem::path(folder) / ("seed-" + std::to_string(++count));
    std::ofstream(path, std::ios::binary) << headend::text_of(seed);
  }
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  headend::fuzz::run({data, size});
  return 0;
}
