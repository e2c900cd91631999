#include "agent/runtime/tls.h"

#include <fmt/core.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>

#include <cstring>

#include "agent/config/text_file.h"
#include "agent/session/start_tls.h"

namespace headend::runtime {
namespace {

constexpr std::chrono::seconds kStartTlsWait{60};  // RFC 8253 section 3.3
constexpr size_t kRecordSize = 16 << 10;

std::string take_openssl_error() {
  const auto code = ERR_get_error();
  ERR_clear_error();
  if (ERR_SYSTEM_ERROR(code)) return std::strerror(ERR_GET_REASON(code));
  const char* reason = ERR_reason_error_string(code);
  return reason != nullptr ? reason : "unknown error";
}

// Whether the error is an alert by which the peer refuses our certificate.
bool is_certificate_alert(unsigned long code) {
  if (ERR_GET_LIB(code) != ERR_LIB_SSL) return false;
  switch (ERR_GET_REASON(code) - SSL_AD_REASON_OFFSET) {
    case SSL_AD_NO_CERTIFICATE:
    case SSL_AD_BAD_CERTIFICATE:
    case SSL_AD_UNSUPPORTED_CERTIFICATE:
    case SSL_AD_CERTIFICATE_REVOKED:
    case SSL_AD_CERTIFICATE_EXPIRED:
    case SSL_AD_CERTIFICATE_UNKNOWN:
    case SSL_AD_CERTIFICATE_REQUIRED:
    case SSL_AD_UNKNOWN_CA: return true;
    default: return false;
  }
}

// TLS over another stream. OpenSSL reads and writes memory buffers, and that stream carries them.
class TlsStream final : public Stream, public std::enable_shared_from_this<TlsStream> {
 public:
  TlsStream(EventLoop& loop, StreamPtr plain, SSL* ssl, std::string server_name)
      : plain_(std::move(plain)),
        ssl_(ssl, &SSL_free),
        server_name_(std::move(server_name)),
        timer_(loop, [this] { shared_from_this()->on_timeout(); }) {
    SSL_set_bio(ssl, BIO_new(BIO_s_mem()), BIO_new(BIO_s_mem()));
  }

  void start(Handlers handlers) override {
    handlers_ = std::move(handlers);
    plain_->start({[this] { on_connected(); },
                   [this](ByteView bytes) { shared_from_this()->on_bytes(bytes); },
                   handlers_.on_drained,
                   [this](const StreamEnd& cause) { shared_from_this()->on_lost(cause); }});
  }

  void send(ByteView bytes) override {
    if (phase_ != Phase::open || bytes.empty()) return;
    SSL_write(ssl_.get(), bytes.data(), static_cast<int>(bytes.size()));
    flush();
  }

  size_t backlog() const override { return plain_ ? plain_->backlog() : 0; }
  void set_reading(bool reading) override {
    if (plain_) plain_->set_reading(reading);
  }
  size_t unread() override { return plain_ ? plain_->unread() : 0; }
  void push() override {
    if (plain_) plain_->push();
  }
  bool poll() override { return plain_ && plain_->poll(); }
  fib::SocketAddress local() const override { return local_; }
  fib::SocketAddress remote() const override { return remote_; }

  void close() override {
    if (phase_ == Phase::open) {
      SSL_shutdown(ssl_.get());
      flush();
    }
    phase_ = Phase::closed;
    timer_.set(kNever);
    plain_.reset();
  }

 private:
  enum class Phase : uint8_t { start_tls, handshake, open, closed };

  void on_connected() {
    local_ = plain_->local();
    remote_ = plain_->remote();
    if (SSL_is_server(ssl_.get()) == 0) expect_name();
    plain_->send(session::start_tls_message());
    timer_.set_in(kStartTlsWait);
  }

  // RFC 8253 section 3.4: the certificate must name the PCE, by DNS name or by address.
  void expect_name() {
    if (server_name_.empty()) server_name_ = remote_.address.to_string();
    if (fib::Address::parse(server_name_)) {
      X509_VERIFY_PARAM_set1_ip_asc(SSL_get0_param(ssl_.get()), server_name_.c_str());
      return;
    }
    SSL_set1_host(ssl_.get(), server_name_.c_str());
    SSL_set_tlsext_host_name(ssl_.get(), server_name_.c_str());
  }

  void on_bytes(ByteView bytes) {
    if (phase_ == Phase::start_tls) {
      clear_text_.insert(clear_text_.end(), bytes.begin(), bytes.end());
      const auto size = take_start_tls();
      if (!size) return;
      bytes = ByteView(clear_text_).subspan(*size);
    }
    BIO_write(SSL_get_rbio(ssl_.get()), bytes.data(), static_cast<int>(bytes.size()));
    ERR_clear_error();
    if (phase_ == Phase::handshake && succeeded(SSL_do_handshake(ssl_.get()))) {
      phase_ = Phase::open;
      timer_.set(kNever);
      handlers_.on_ready();
    }
    std::array<uint8_t, kRecordSize> record;
    while (phase_ == Phase::open) {
      const int size = SSL_read(ssl_.get(), record.data(), record.size());
      if (!succeeded(size)) return;
      handlers_.on_data({record.data(), static_cast<size_t>(size)});
    }
  }

  std::optional<size_t> take_start_tls() {
    std::optional<size_t> size;
    try {
      size = pcep::complete_message_size(clear_text_);
    } catch (const pcep::Malformed&) {
      size = pcep::kHeaderSize;
    }
    if (!size) return std::nullopt;
    if (const auto refusal = session::refuse_unless_start_tls({clear_text_.data(), *size})) {
      refuse(*refusal);
      return std::nullopt;
    }
    phase_ = Phase::handshake;
    return size;
  }

  bool succeeded(int result) {
    const int status = SSL_get_error(ssl_.get(), result);
    const std::string cause = status == SSL_ERROR_SSL ? explain_failure() : "";
    flush();
    if (status == SSL_ERROR_NONE) return true;
    if (status == SSL_ERROR_WANT_READ) return false;
    end(status == SSL_ERROR_SSL ? StreamEnd::failure(cause)
                                : StreamEnd::by_peer(StreamEnd::Kind::closed_by_peer));
    return false;
  }

  std::string explain_failure() {
    const long verdict = SSL_get_verify_result(ssl_.get());
    const bool about_ours = is_certificate_alert(ERR_peek_error());
    const std::string reason = take_openssl_error();
    if (verdict == X509_V_ERR_HOSTNAME_MISMATCH || verdict == X509_V_ERR_IP_ADDRESS_MISMATCH) {
      return fmt::format("TLS: the peer's certificate is not for the name \"{}\"", server_name_);
    }
    if (verdict != X509_V_OK) {
      return fmt::format("TLS: the peer's certificate is refused: {}",
                         X509_verify_cert_error_string(verdict));
    }
    return fmt::format("TLS: {}{}", about_ours ? "the peer refused our certificate: " : "", reason);
  }

  void flush() {
    BIO* outgoing = SSL_get_wbio(ssl_.get());
    char* data = nullptr;
    const auto size = static_cast<size_t>(BIO_get_mem_data(outgoing, &data));
    plain_->send(bytes_of({data, size}));
    BIO_reset(outgoing);
  }

  void on_timeout() {
    // If the process was paused, the peer's answer may be unread. Then it gets one more wait.
    if (!std::exchange(wait_extended_, true) && poll()) {
      if (phase_ == Phase::start_tls || phase_ == Phase::handshake) timer_.set_in(kStartTlsWait);
      return;
    }
    if (phase_ == Phase::closed) return;
    if (phase_ == Phase::start_tls) return refuse(session::start_tls_wait_expired());
    fail("TLS: the handshake timed out");
  }

  void on_lost(const StreamEnd& cause) {
    const bool in_setup = local_.address && phase_ != Phase::open;
    end(in_setup ? StreamEnd::failure("TLS was not set up: " + cause.text) : cause);
  }

  void refuse(const session::StartTlsRefusal& refusal) {
    plain_->send(refusal.answer);
    fail(refusal.cause);
  }

  void fail(std::string cause) { end(StreamEnd::failure(std::move(cause))); }

  void end(const StreamEnd& cause) {
    phase_ = Phase::closed;
    close();
    handlers_.on_closed(cause);
  }

  StreamPtr plain_;
  std::unique_ptr<SSL, void (*)(SSL*)> ssl_;
  std::string server_name_;
  Timer timer_;
  Handlers handlers_;
  Phase phase_ = Phase::start_tls;
  bool wait_extended_ = false;
  Bytes clear_text_;
  fib::SocketAddress local_;
  fib::SocketAddress remote_;
};

}  // namespace

TlsContext::TlsContext(const config::TlsFiles& files, session::Role role)
    : context_(SSL_CTX_new(TLS_method()), &SSL_CTX_free),
      role_(role),
      server_name_(files.server_name) {
  SSL_CTX* context = context_.get();
  SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
  SSL_CTX_set_verify(context, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, nullptr);
  // Every certificate in `ca` is a trust anchor, even one that is not self-signed.
  X509_VERIFY_PARAM_set_flags(SSL_CTX_get0_param(context), X509_V_FLAG_PARTIAL_CHAIN);
  // With no resumption there is no early data (RFC 9916 section 3).
  SSL_CTX_set_options(context, SSL_OP_NO_TICKET | SSL_OP_NO_RENEGOTIATION);
  SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);
  SSL_CTX_set_num_tickets(context, 0);
  SSL_CTX_set_mode(context, SSL_MODE_RELEASE_BUFFERS);
  // A daemon must not stop to ask for a pass phrase.
  SSL_CTX_set_default_passwd_cb(context, [](char*, int, int, void*) { return -1; });

  const auto check = [](int result, std::string_view what, const std::string& path) {
    if (result == 1) return;
    throw config::BadFile(
        path, 0, fmt::format("cannot be used as the TLS {}: {}", what, take_openssl_error()));
  };
  check(SSL_CTX_load_verify_locations(context, files.ca.c_str(), nullptr), "CA", files.ca);
  if (files.cert.empty()) return;
  check(SSL_CTX_use_certificate_chain_file(context, files.cert.c_str()), "certificate", files.cert);
  check(SSL_CTX_use_PrivateKey_file(context, files.key.c_str(), SSL_FILETYPE_PEM), "key",
        files.key);
  check(SSL_CTX_check_private_key(context), "key", files.key);
}

StreamPtr TlsContext::secure(EventLoop& loop, StreamPtr plain) const {
  SSL* ssl = SSL_new(context_.get());
  if (ssl == nullptr) throw std::bad_alloc();
  // RFC 8253 section 3.2: the PCC is the TLS client.
  role_ == session::Role::pcc ? SSL_set_connect_state(ssl) : SSL_set_accept_state(ssl);
  return closing_on_release(std::make_shared<TlsStream>(loop, std::move(plain), ssl, server_name_));
}

}  // namespace headend::runtime
