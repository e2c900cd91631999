#include <fmt/core.h>

#include "agent/base/text.h"
#include "agent/bgp/dissect.h"
#include "agent/config/shared_fields.h"
#include "agent/pcep/dissect/dissect.h"
#include "cli/commands/commands.h"
#include "cli/decode/printers.h"
#include "cli/terminal.h"

namespace headend::cli {
namespace {

class Decoder : public MessageSink {
 public:
  Decoder(const pcep::Codepoints& codepoints, std::unique_ptr<MessagePrinter> printer)
      : codepoints_(codepoints), printer_(std::move(printer)) {}

  void on_message(const FoundMessage& found) override {
    const DecodedMessage message{found, ++count_,
                                 is_bgp(found.bytes)
                                     ? bgp::dissect(found.bytes)
                                     : pcep::dissect::dissect(found.bytes, codepoints_)};
    all_valid_ = all_valid_ && message.dissection.is_valid();
    printer_->print_message(message);
  }

  void on_gap(const std::string& cause) override {
    flush_output();
    fmt::print(stderr, "headend: {}\n", printable(cause));
    all_valid_ = false;
  }

  int finish() {
    printer_->finish();
    if (count_ == 0) on_gap("the capture holds no PCEP message, and no BGP message");
    return all_valid_ ? kDone : kFailed;
  }

 private:
  pcep::Codepoints codepoints_;
  std::unique_ptr<MessagePrinter> printer_;
  uint64_t count_ = 0;
  bool all_valid_ = true;
};

pcep::Codepoints codepoints_from(const std::optional<std::string>& path) {
  if (!path) return {};
  auto document = config::Document::load(*path);
  const pcep::Codepoints codepoints = config::read_codepoints(document.root()["codepoints"]);
  document.finish();
  return codepoints;
}

int run_decode(const Arguments& arguments) {
  Decoder decoder(codepoints_from(arguments.text("--config")),
                  arguments.has("--json") ? json_printer() : tree_printer());
  read_messages(arguments.all("INPUT"), decoder);
  return decoder.finish();
}

}  // namespace

Command decode_command() {
  return {
      .name = "decode",
      .summary = "Print PCEP and BGP-LS messages field by field, with their faults",
      .operands = {{"INPUT", "Hex digits, or a file (hex, hex dump, raw bytes, pcap, pcapng), or -",
                    Operand::Count::any}},
      .options = {kJsonOption, {"--config", "FILE", "Take `codepoints:` from this config", "-c"}},
      .examples = {"headend decode 2006000c0d10000800000609", "headend decode session.pcap --json",
                   "tcpdump -U -w - port 4189 | headend decode -"},
      .run = run_decode,
  };
}

}  // namespace headend::cli
