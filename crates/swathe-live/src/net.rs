//! From an address to an open socket or serial port.

use std::{
    io::{self, ErrorKind},
    net::{Ipv4Addr, Ipv6Addr, SocketAddr, TcpStream, ToSocketAddrs},
    time::Duration,
};

use crate::{
    Error, Url,
    link::{SerialLine, Tcp, Udp},
};

/// Room for any datagram.
pub(crate) const DATAGRAM: usize = 1 << 16;

/// Every address that `host` stands for, IPv4 first.
fn addresses(host: &str, port: u16) -> Result<Vec<SocketAddr>, Error> {
    let found = (host, port).to_socket_addrs().map_err(Error::during(format_args!("find {host:?}")))?;
    let mut found: Vec<_> = found.collect();
    found.sort_by_key(SocketAddr::is_ipv6);
    Ok(found)
}

pub(crate) fn resolve(host: &str, port: u16) -> Result<SocketAddr, Error> {
    addresses(host, port)?.first().copied().ok_or_else(|| Error::Invalid(format!("{host:?} has no address")))
}

pub(crate) fn connect(url: &Url, timeout: Duration) -> Result<Tcp, Error> {
    let mut failure = io::Error::from(ErrorKind::AddrNotAvailable);
    for address in addresses(&url.place, url.ports[0])? {
        match TcpStream::connect_timeout(&address, timeout) {
            // A call to an idle local port can be given that very port as its own, and reach itself.
            Ok(stream) if stream.local_addr().ok() == Some(address) => {
                failure = ErrorKind::ConnectionRefused.into();
            }
            other => match other.and_then(Tcp::new) {
                Ok(stream) => return Ok(stream),
                Err(error) => failure = error,
            },
        }
    }
    Err(Error::during(format_args!("connect to {url}"))(failure))
}

/// A socket from which `peer` can be reached, and that stays on loopback if the peer is there.
pub(crate) fn udp_towards(peer: SocketAddr) -> Result<Udp, Error> {
    let own = match (peer.is_ipv4(), peer.ip().is_loopback()) {
        (true, true) => Ipv4Addr::LOCALHOST.into(),
        (true, false) => Ipv4Addr::UNSPECIFIED.into(),
        (false, true) => Ipv6Addr::LOCALHOST.into(),
        (false, false) => Ipv6Addr::UNSPECIFIED.into(),
    };
    Udp::bind(SocketAddr::new(own, 0)).map_err(Error::during("open a UDP socket"))
}

/// A socket that talks with one port of `url`'s host alone.
pub(crate) fn connect_udp(url: &Url, port: u16) -> Result<Udp, Error> {
    let peer = resolve(&url.place, port)?;
    let socket = udp_towards(peer)?;
    socket.connect(peer).map_err(Error::during(format_args!("reach {url}")))?;
    Ok(socket)
}

/// Whether an error on a UDP socket only reports that an earlier datagram found nobody.
pub(crate) fn is_unreachable(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::ConnectionRefused | ErrorKind::ConnectionReset)
}

pub(crate) fn open_serial(url: &Url) -> Result<SerialLine, Error> {
    SerialLine::open(&url.place, url.baud)
        .map_err(Error::during(format_args!("open {} as a serial port", url.place)))
}
