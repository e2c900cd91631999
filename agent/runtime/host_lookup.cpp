#include "agent/runtime/host_lookup.h"

#include <netdb.h>

#include <algorithm>
#include <map>
#include <thread>

#include "agent/base/text.h"
#include "agent/runtime/socket_options.h"

#include "agent/runtime/signals.h"

namespace headend::runtime {

std::shared_ptr<const HostLookup> HostLookup::start(const std::string& host) {
  static std::map<std::string, std::shared_ptr<HostLookup>> under_way;
  std::erase_if(under_way, [](const auto& entry) { return entry.second->is_done(); });
  std::shared_ptr<HostLookup>& lookup = under_way[host];
  if (lookup) return lookup;
  lookup = std::make_shared<HostLookup>();
  try {
    std::thread([lookup, host] { lookup->run(host); }).detach();
  } catch (const std::system_error& failure) {
    lookup->error_ = failure.what();
    lookup->is_done_ = true;
  }
  return lookup;
}

void HostLookup::run(const std::string& host) {
  leave_signals_to_main_thread();
  const addrinfo hints{.ai_family = AF_UNSPEC, .ai_socktype = SOCK_STREAM};
  addrinfo* first = nullptr;
  const int code = getaddrinfo(host.c_str(), nullptr, &hints, &first);
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> owner(first, freeaddrinfo);
  try {
    if (code != 0) error_ = lower_case(gai_strerror(code));
    for (const addrinfo* one = first; one != nullptr; one = one->ai_next)
      addresses_.push_back(from_native(one->ai_addr).address);
    std::ranges::stable_sort(addresses_, {}, &fib::Address::is_v6);
  } catch (const std::bad_alloc&) {
    addresses_.clear();
  }
  is_done_ = true;
}

}  // namespace headend::runtime
