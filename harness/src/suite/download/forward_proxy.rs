//! Plain HTTP through a proxy, which is asked for the whole address. ureq would open a tunnel
//! with CONNECT, and most proxies allow that to port 443 alone.

use base64::prelude::{BASE64_STANDARD, Engine};
use ureq::config::Config;
use ureq::http::Uri;
use ureq::unversioned::resolver::{DefaultResolver, ResolvedSocketAddrs, Resolver};
use ureq::unversioned::transport::{
    Buffers, ConnectionDetails, Connector, NextTimeout, TcpConnector, Transport,
};
use ureq::{Agent, Error, Proxy};

pub(super) fn agent(config: Config, proxy: Proxy) -> Agent {
    Agent::with_parts(
        config,
        Connector::<()>::chain(TcpConnector::default(), Via(proxy.clone())),
        Via(proxy),
    )
}

#[derive(Debug)]
struct Via(Proxy);

impl Resolver for Via {
    fn resolve(
        &self,
        _: &Uri,
        config: &Config,
        timeout: NextTimeout,
    ) -> Result<ResolvedSocketAddrs, Error> {
        DefaultResolver::default().resolve(self.0.uri(), config, timeout)
    }
}

impl<T: Transport> Connector<T> for Via {
    type Out = Forwarded<T>;

    fn connect(
        &self,
        details: &ConnectionDetails<'_>,
        chained: Option<T>,
    ) -> Result<Option<Forwarded<T>>, Error> {
        let login =
            self.0.username().map(|name| format!("{name}:{}", self.0.password().unwrap_or("")));
        let login = login.map(|login| {
            format!("Proxy-Authorization: Basic {}\r\n", BASE64_STANDARD.encode(login))
        });
        let opening = format!("GET {} HTTP/1.1\r\n{}", details.uri, login.unwrap_or_default());
        Ok(chained.map(|inner| Forwarded { inner, opening: Some(opening) }))
    }
}

#[derive(Debug)]
struct Forwarded<T> {
    inner: T,
    /// What replaces the request's first line.
    opening: Option<String>,
}

impl<T: Transport> Transport for Forwarded<T> {
    fn buffers(&mut self) -> &mut dyn Buffers {
        self.inner.buffers()
    }

    fn transmit_output(&mut self, mut amount: usize, timeout: NextTimeout) -> Result<(), Error> {
        if let Some(opening) = self.opening.take() {
            let output = self.inner.buffers().output();
            let headers =
                output[..amount].iter().position(|&byte| byte == b'\n').map_or(0, |end| end + 1);
            let request = [opening.as_bytes(), &output[headers..amount]].concat();
            amount = request.len();
            output.get_mut(..amount).ok_or(Error::ConnectionFailed)?.copy_from_slice(&request);
        }
        self.inner.transmit_output(amount, timeout)
    }

    fn await_input(&mut self, timeout: NextTimeout) -> Result<bool, Error> {
        self.inner.await_input(timeout)
    }

    fn is_open(&mut self) -> bool {
        self.inner.is_open()
    }
}
