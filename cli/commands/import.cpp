#include <fmt/core.h>

#include "agent/base/text.h"
#include "agent/config/import/pola_ted.h"
#include "agent/config/sid_table/text.h"
#include "cli/commands/commands.h"
#include "cli/terminal.h"

namespace headend::cli {
namespace {

int run_pola_ted(const Arguments& arguments) {
  const std::string path = arguments.text("FILE").value_or("");
  auto document = config::Document::load(path == "-" ? "/dev/stdin" : path);
  const config::ImportedTopology imported = read_pola_ted(document);
  for (const std::string& omission : imported.omissions) {
    fmt::print(stderr, "headend: {}\n", printable(omission));
  }
  print(config::sid_table_text(imported.topology));
  return kDone;
}

int run_without_format(const Arguments& /*arguments*/) {
  throw UsageError("import needs a format: headend import pola-ted FILE");
}

}  // namespace

Command import_command() {
  constexpr std::string_view kExample = "headend import pola-ted ted.json > sids.yaml";
  return {
      .name = "import",
      .summary = "Turn another program's topology into a SID table",
      .examples = {kExample},
      .run = run_without_format,
      .subcommands = {{
          .name = "pola-ted",
          .summary = "Print the SID table for Pola PCE's topology",
          .operands = {{"FILE", "What `pola ted -j` printed, or - for standard input"}},
          .examples = {kExample, "pola ted -j | headend import pola-ted -"},
          .run = run_pola_ted,
      }},
  };
}

}  // namespace headend::cli
