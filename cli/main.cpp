#include <absl/strings/str_split.h>

#include <csignal>
#include <cstdio>

#include "agent/base/text.h"
#include "agent/config/text_file.h"
#include "cli/commands/commands.h"
#include "cli/parser.h"
#include "cli/terminal.h"

namespace {

int complain(const char* prefix, const std::exception& error, int status) {
  std::fflush(stdout);
  // The message may quote an argument, a file or a peer.
  std::string text = prefix;
  for (const absl::string_view line : absl::StrSplit(error.what(), '\n')) {
    text += headend::printable({line.data(), line.size()}) + '\n';
  }
  std::fputs(text.c_str(), stderr);
  return status;
}

}  // namespace

int main(int argc, char** argv) {
  using namespace headend;
  // A closed pipe or a full quota shows as an error where we write.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  try {
    const cli::Command root = cli::root_command();
    const auto [command, arguments] = cli::parse_command_line(root, argc, argv);
    const int status = command != nullptr ? command->run(arguments) : cli::kDone;
    cli::flush_output();
    return status;
  } catch (const config::BadFile& error) {
    return complain("", error, cli::kBadUsage);
  } catch (const cli::UsageError& error) {
    return complain("headend: ", error, cli::kBadUsage);
  } catch (const std::exception& error) {
    return complain("headend: ", error, cli::kFailed);
  }
}
