//! The web server, which answers this machine alone.

mod guard;
mod routes;

use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::sync::Arc;
use std::time::Duration;

use swathe::{Error, ErrorKind, Monitor, Result};

use crate::refused;
use crate::session::Session;

/// Takes a port, or a loopback address with one.
pub(crate) fn listen(text: &str) -> Result<TcpListener> {
    let port = text.strip_prefix("localhost:").unwrap_or(text).parse().ok();
    let address = port.map(|port| SocketAddr::from((Ipv4Addr::LOCALHOST, port))).or(text.parse().ok());
    let Some(address) = address.filter(|address| address.ip().is_loopback()) else {
        return Err(refused(format!(
            "--listen {text}: give a port, or a loopback address such as 127.0.0.1:8000. The viewer has no \
             password, so reach it from another machine through an SSH tunnel"
        )));
    };
    TcpListener::bind(address)
        .map_err(|error| Error::new(ErrorKind::Io, format!("cannot listen at {address}: {error}")))
}

/// Answers requests until `monitor` is cancelled.
pub(crate) fn serve(listener: TcpListener, session: Arc<Session>, monitor: &dyn Monitor) -> Result<()> {
    let runtime =
        tokio::runtime::Builder::new_current_thread().enable_all().max_blocking_threads(16).build()?;
    listener.set_nonblocking(true)?;
    runtime.block_on(async {
        let listener = tokio::net::TcpListener::from_std(listener)?;
        let router = routes::router(session).layer(axum::middleware::from_fn(guard::guard));
        tokio::spawn(axum::serve(listener, router).into_future());
        while !monitor.is_cancelled() {
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
        Ok::<_, Error>(())
    })?;
    // Long enough for a contact that is being saved.
    runtime.shutdown_timeout(Duration::from_secs(2));
    Ok(())
}
