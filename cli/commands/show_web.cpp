#include "cli/client.h"
#include "cli/commands/commands.h"
#include "cli/terminal.h"

namespace headend::cli {
namespace {

int show_web(const Arguments& arguments) {
  const Reply link = Reply::parse(Client(arguments, "/v1/web").get())["link"];
  if (!link)
    throw std::runtime_error(
        "no page is served; run with --web 8189, or put `web: 8189` in the config and reload");
  print_line(link.text());
  return kDone;
}

}  // namespace

Command show_web_command() {
  return {.name = "web",
          .summary = "The link to the page, with its token",
          .examples = {"xdg-open \"$(headend show web)\""},
          .run = show_web};
}

}  // namespace headend::cli
