use std::io::{self, Read};
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use ureq::http::{Response, Uri};
use ureq::tls::{Certificate, RootCerts, TlsConfig, TlsConfigBuilder};
use ureq::{Agent, Body, Error, Proxy, ProxyProtocol};

use super::{DeadHosts, forward_proxy};
use crate::monitor::Monitor;
use crate::suite::catalogue::Entry;

/// A server that drips its answer gets this many silences' worth of time in all.
const PATIENCE: u32 = 30;
const MOST_REDIRECTS: u32 = 10;
const MOST_RETRIES: u32 = 3;
/// The first pause before a request is repeated. It doubles each time, unless the server says how
/// long to wait.
const FIRST_PAUSE: Duration = Duration::from_secs(1);

/// The system's certificates, or those of `SSL_CERT_FILE` and `SSL_CERT_DIR`.
static TLS: LazyLock<TlsConfig> = LazyLock::new(|| {
    let found = rustls_native_certs::load_native_certs().certs;
    let found: Vec<_> = found.iter().map(|der| Certificate::from_der(der).to_owned()).collect();
    let (config, default_roots) = tls_provider();
    let roots = if found.is_empty() { default_roots } else { RootCerts::new_with_certs(&found) };
    config.root_certs(roots).build()
});

#[cfg(any(windows, target_os = "macos"))]
fn tls_provider() -> (TlsConfigBuilder, RootCerts) {
    (TlsConfig::builder().provider(ureq::tls::TlsProvider::NativeTls), RootCerts::PlatformVerifier)
}

#[cfg(not(any(windows, target_os = "macos")))]
#[allow(deprecated, reason = "ring has no post-quantum key exchange, and no download is secret")]
fn tls_provider() -> (TlsConfigBuilder, RootCerts) {
    let ring = rustls::crypto::ring::default_provider();
    (TlsConfig::builder().unversioned_rustls_crypto_provider(ring.into()), RootCerts::WebPki)
}

/// The text at an address, unpacked.
pub(in crate::suite) fn get(
    address: &str,
    entry: &Entry,
    silence: Duration,
    dead: &DeadHosts,
    monitor: &Monitor,
) -> Result<String, String> {
    let task = monitor.task("fetching");
    task.advance(0.0, &entry.name);
    let answer = follow(address, silence, dead, monitor)?;
    let size = answer.body().content_length().unwrap_or(u64::MAX);
    let mut read = 0;
    let watched = Watched(answer.into_body().into_reader(), |count| {
        read += count;
        task.advance(read as f64 / size as f64, &entry.name);
        monitor.check().map_err(io::Error::other)
    });
    crate::input::decode(watched).map_err(|error| error.to_string())
}

/// Redirects are followed here, since each may need another proxy.
fn follow(
    address: &str,
    silence: Duration,
    dead: &DeadHosts,
    monitor: &Monitor,
) -> Result<Response<Body>, String> {
    let mut address = address.to_owned();
    let mut redirects = 0;
    let mut retries = 0;
    loop {
        let uri: Uri = address.parse().map_err(|cause| format!("{cause}"))?;
        let answer = call(&uri, silence, dead)?;
        let header = |name: &str| answer.headers().get(name).and_then(|value| value.to_str().ok());
        match (answer.status().as_u16(), header("location")) {
            (200, _) => return Ok(answer),
            (301..=308, Some(target)) if redirects < MOST_REDIRECTS => {
                (address, redirects) = (resolve(&uri, target), redirects + 1)
            }
            (429 | 502..=504, _) if retries < MOST_RETRIES => {
                let asked = header("retry-after")
                    .and_then(|seconds| seconds.parse().ok())
                    .map(Duration::from_secs);
                let end =
                    Instant::now() + asked.unwrap_or(FIRST_PAUSE * (1 << retries)).min(silence);
                while Instant::now() < end && !monitor.is_cancelled() {
                    std::thread::sleep(Duration::from_millis(20));
                }
                monitor.check().map_err(|error| error.to_string())?;
                retries += 1;
            }
            (status, _) => return Err(format!("http status: {status}")),
        }
    }
}

fn resolve(base: &Uri, target: &str) -> String {
    let scheme = base.scheme_str().unwrap_or("http");
    let host = base.authority().map_or("", |host| host.as_str());
    match target {
        _ if target.contains("://") => target.to_owned(),
        _ if target.starts_with("//") => format!("{scheme}:{target}"),
        _ if target.starts_with('/') => format!("{scheme}://{host}{target}"),
        _ => format!(
            "{scheme}://{host}{}/{target}",
            base.path().rsplit_once('/').map_or("", |parts| parts.0)
        ),
    }
}

fn call(uri: &Uri, silence: Duration, dead: &DeadHosts) -> Result<Response<Body>, String> {
    let host = uri.authority().map_or(String::new(), ToString::to_string);
    let dead_hosts = || dead.lock().expect("a map does not panic");
    if let Some(cause) = dead_hosts().get(&host) {
        return Err(format!("not tried again after {cause}"));
    }
    agent(uri, silence).get(uri).call().map_err(|error| {
        if matches!(error, Error::Timeout(_) | Error::HostNotFound) {
            dead_hosts().insert(host, error.to_string());
        }
        error.to_string()
    })
}

fn agent(uri: &Uri, silence: Duration) -> Agent {
    let is_plain = uri.scheme_str() == Some("http");
    let config = Agent::config_builder()
        .timeout_resolve(Some(silence))
        .timeout_connect(Some(silence))
        .timeout_recv_response(Some(silence))
        .timeout_per_read(Some(silence))
        .timeout_global(Some(silence * PATIENCE))
        .max_redirects(0)
        .http_status_as_error(false)
        .user_agent(concat!("tourgate/", env!("CARGO_PKG_VERSION")));

    match proxy_for(uri, is_plain) {
        Some(proxy) if is_plain && proxy.protocol() == ProxyProtocol::Http => {
            forward_proxy::agent(config.proxy(None).build(), proxy)
        }
        proxy => config.tls_config(TLS.clone()).proxy(proxy).build().new_agent(),
    }
}

/// The scheme's own variable comes first. ureq takes the first that is set, whatever the scheme.
fn proxy_for(uri: &Uri, is_plain: bool) -> Option<Proxy> {
    let any = Proxy::try_from_env().filter(|proxy| !proxy.is_no_proxy(uri))?;
    let names =
        if is_plain { ["http_proxy", "HTTP_PROXY"] } else { ["https_proxy", "HTTPS_PROXY"] };
    names.into_iter().find_map(|name| Proxy::new(&std::env::var(name).ok()?).ok()).or(Some(any))
}

/// Tells a function how many bytes each read gave.
struct Watched<R, F>(R, F);

impl<R: Read, F: FnMut(usize) -> io::Result<()>> Read for Watched<R, F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        self.1(count).map(|()| count)
    }
}
