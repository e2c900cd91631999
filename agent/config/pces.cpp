#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>

#include "agent/config/sections.h"
#include "agent/config/shared_fields.h"

namespace headend::config {
namespace {

std::string read_readable_path(const Field& field) {
  const auto path = field.path();
  if (path && access(path->c_str(), R_OK) != 0) {
    field.fail(fmt::format("{} cannot be read: {}", *path, std::strerror(errno)));
  }
  return path.value_or("");
}

// RFC 8253 section 3.4 requires a certificate on both sides.
std::optional<TlsFiles> read_tls(const Field& field) {
  if (!field.is_given()) return std::nullopt;
  field.allow({"ca", "cert", "key", "server-name"});
  return TlsFiles{
      read_readable_path(field.required("ca")), read_readable_path(field.required("cert")),
      read_readable_path(field.required("key")), field["server-name"].text().value_or("")};
}

Transport read_transport(const Field& field) {
  const Remote remote = read_remote(field.is_mapping() ? field.required("address") : field,
                                    field["port"], pcep::kPort);
  Transport transport{.remote = remote.socket,
                      .md5_key = read_md5_key(field["md5-key-file"]).value_or(""),
                      .tls = read_tls(field["tls"]),
                      .host = remote.host};
  if (transport.tls && transport.tls->server_name.empty()) transport.tls->server_name = remote.host;
  set_if_given(transport.source.address, field["source-address"].address());
  set_if_given(transport.source.port, field["source-port"].number<uint16_t>());
  const fib::Address& source = transport.source.address;
  if (source && transport.remote.address && source.family() != transport.remote.address.family()) {
    field["source-address"].fail("it is not of the PCE's address family");
  }
  return transport;
}

void read_timers(const Field& field, const lsp::NamedDialect& dialect, lsp::PeerSettings& peer) {
  read_session_timers(field, peer.keepalive, peer.dead_timer);
  if (dialect.longest_keepalive < UINT8_MAX &&
      (peer.keepalive == 0 || peer.keepalive > dialect.longest_keepalive)) {
    field["keepalive"].fail(
        fmt::format("dialect {} needs 1 to {}", dialect.name, dialect.longest_keepalive));
  }
  if (peer.dead_timer != 0 && peer.dead_timer < peer.keepalive) {
    field["dead-timer"].fail(
        fmt::format("it is shorter than the keepalive of {} s", peer.keepalive));
  }
}

lsp::PeerSettings read_peer(const Field& field) {
  std::vector<std::string_view> keys = {
      "address",   "name",       "port",    "source-address", "source-port",  "precedence",
      "keepalive", "dead-timer", "dialect", "strict",         "md5-key-file", "tls"};
  const lsp::NamedDialect& dialect =
      lsp::named_dialects()[field["dialect"].position_among(lsp::dialect_names()).value_or(0)];
  lsp::PeerSettings peer{.name = read_name(field["name"], lsp::kLongestTitle).value_or(""),
                         .dialect_name = std::string(dialect.name),
                         .dialect = dialect.switches(),
                         .bgp = dialect.bgp};
  for (size_t i = 0; i < lsp::kSwitchCount; ++i) {
    const lsp::SwitchInfo& info = info_of(static_cast<lsp::Switch>(i));
    keys.push_back(info.key);
    if (const auto value = field[info.key].position_among(info.values)) {
      peer.dialect.set(static_cast<lsp::Switch>(i), *value);
    }
  }
  if (field.is_mapping()) field.allow(keys);
  set_if_given(peer.precedence, field["precedence"].number<uint32_t>());
  set_if_given(peer.strict, field["strict"].boolean());
  read_timers(field, dialect, peer);
  return peer;
}

lsp::PeerSettings peer_from(const Sources& sources) {
  lsp::PeerSettings peer;
  for (const lsp::NamedDialect& dialect : lsp::named_dialects()) {
    if (dialect.name != sources.dialect) continue;
    peer.dialect_name = dialect.name;
    peer.dialect = dialect.switches();
    peer.bgp = dialect.bgp;
  }
  return peer;
}

void name_by_address(std::vector<lsp::PeerSettings>& peers,
                     const std::vector<Transport>& transports) {
  for (size_t i = 0; i < peers.size(); ++i) {
    if (!peers[i].name.empty()) continue;
    const Remote remote = transports[i].peer();
    const auto namesakes = std::ranges::count_if(transports, [&](const Transport& other) {
      return other.peer().without_port() == remote.without_port();
    });
    peers[i].name = namesakes == 1 ? remote.without_port() : remote.to_string();
  }
}

}  // namespace

Remote read_remote(const Field& address, const Field& port, uint16_t usual_port) {
  Remote remote{{.port = usual_port}};
  const auto text = address.text();
  if (const auto whole = Remote::parse(text.value_or(""), usual_port)) {
    remote = *whole;
  } else if (text) {
    set_if_given(remote.socket.address, address.address());
  }
  set_if_given(remote.socket.port, port.number<uint16_t>(1));
  return remote;
}

void read_pces(const Field& field, const Sources& sources, std::vector<lsp::PeerSettings>& peers,
               std::vector<Transport>& transports) {
  std::vector<Field> places = field.items();
  for (const Field& item : places) {
    peers.push_back(read_peer(item));
    transports.push_back(read_transport(item));
  }
  if (!sources.pces.empty()) {
    peers.assign(sources.pces.size(), peer_from(sources));
    places.assign(sources.pces.size(), field);
    transports.clear();
    for (const auto& pce : sources.pces)
      transports.push_back(
          {.remote = pce.socket, .source = {sources.source_address}, .host = pce.host});
  }
  if (peers.size() > lsp::kMostPeers) {
    return field.fail(fmt::format("there can be at most {} PCEs", lsp::kMostPeers));
  }
  for (size_t i = 0; i < peers.size(); ++i) peers[i].address = transports[i].remote;
  name_by_address(peers, transports);
  for (size_t i = 0; i < peers.size(); ++i) {
    if (transports[i].peer() && std::ranges::count(std::span(peers).first(i), peers[i].name,
                                                   &lsp::PeerSettings::name) > 0) {
      places[i].fail(fmt::format("two PCEs are called {}; give each its own name", peers[i].name));
    }
  }
}

}  // namespace headend::config
