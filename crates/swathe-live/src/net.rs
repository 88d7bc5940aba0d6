//! Sockets and serial ports, opened so that no read blocks for long.

use std::{
    io::{self, ErrorKind},
    net::{Ipv4Addr, Ipv6Addr, SocketAddr, TcpStream, ToSocketAddrs, UdpSocket},
    time::Duration,
};

use serial2::SerialPort;
use socket2::{SockRef, TcpKeepalive};

use crate::{Error, Url, stop::TICK};

/// Room for any datagram.
pub(crate) const DATAGRAM: usize = 1 << 16;

/// The bytes that a read or write moved; `None` if it only ran out of time.
pub(crate) fn patient<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    use ErrorKind::{Interrupted, TimedOut, WouldBlock};
    match result {
        Err(error) if matches!(error.kind(), WouldBlock | TimedOut | Interrupted) => Ok(None),
        other => other.map(Some),
    }
}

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

pub(crate) fn connect(url: &Url, timeout: Duration) -> Result<TcpStream, Error> {
    let mut failure = io::Error::from(ErrorKind::AddrNotAvailable);
    for address in addresses(&url.place, url.ports[0])? {
        match TcpStream::connect_timeout(&address, timeout).and_then(tune) {
            // A call to an idle local port can be given that very port as its own, and reach itself.
            Ok(stream) if stream.local_addr().ok() == Some(address) => {
                failure = ErrorKind::ConnectionRefused.into();
            }
            Ok(stream) => return Ok(stream),
            Err(error) => failure = error,
        }
    }
    Err(Error::during(format_args!("connect to {url}"))(failure))
}

/// Turns off Nagle's delay, and has the system notice a peer that vanishes without a word.
pub(crate) fn tune(stream: TcpStream) -> io::Result<TcpStream> {
    stream.set_nonblocking(false)?;
    stream.set_nodelay(true)?;
    stream.set_read_timeout(Some(TICK))?;
    stream.set_write_timeout(Some(TICK))?;
    let keepalive = TcpKeepalive::new().with_time(Duration::from_secs(5));
    SockRef::from(&stream).set_tcp_keepalive(&keepalive.with_interval(Duration::from_secs(1)))?;
    Ok(stream)
}

pub(crate) fn bind_udp(address: SocketAddr) -> io::Result<UdpSocket> {
    let socket = UdpSocket::bind(address)?;
    socket.set_read_timeout(Some(TICK))?;
    // Some systems cap a buffer silently and others refuse; either way the largest allowed is wanted.
    let buffers = SockRef::from(&socket);
    let _ = [32, 16, 4, 1].iter().find(|&&mib| buffers.set_recv_buffer_size(mib << 20).is_ok());
    let _ = buffers.set_send_buffer_size(1 << 20);
    Ok(socket)
}

/// A socket from which `peer` can be reached, and that stays on loopback if the peer is there.
pub(crate) fn udp_towards(peer: SocketAddr) -> Result<UdpSocket, Error> {
    let own = match (peer.is_ipv4(), peer.ip().is_loopback()) {
        (true, true) => Ipv4Addr::LOCALHOST.into(),
        (true, false) => Ipv4Addr::UNSPECIFIED.into(),
        (false, true) => Ipv6Addr::LOCALHOST.into(),
        (false, false) => Ipv6Addr::UNSPECIFIED.into(),
    };
    bind_udp(SocketAddr::new(own, 0)).map_err(Error::during("open a UDP socket"))
}

/// A socket that talks with one port of `url`'s host alone.
pub(crate) fn connect_udp(url: &Url, port: u16) -> Result<UdpSocket, Error> {
    let peer = resolve(&url.place, port)?;
    let socket = udp_towards(peer)?;
    socket.connect(peer).map_err(Error::during(format_args!("reach {url}")))?;
    Ok(socket)
}

/// Whether an error on a UDP socket only reports that an earlier datagram found nobody.
pub(crate) fn is_unreachable(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::ConnectionRefused | ErrorKind::ConnectionReset)
}

/// Opens a line with 8 data bits, no parity, one stop bit and no flow control.
pub(crate) fn open_serial(url: &Url) -> Result<SerialPort, Error> {
    let open = || {
        let mut port = SerialPort::open(&url.place, url.baud)?;
        port.set_read_timeout(TICK)?;
        port.set_write_timeout(TICK)?;
        Ok(port)
    };
    open().map_err(Error::during(format_args!("open {} as a serial port", url.place)))
}

/// Writes all of `bytes`. `give_up` is asked, with the time since the last progress, whenever there is none.
pub(crate) fn write_all(
    out: &mut impl io::Write,
    mut bytes: &[u8],
    give_up: impl Fn(Duration) -> bool,
) -> io::Result<()> {
    let mut progress = std::time::Instant::now();
    while !bytes.is_empty() {
        match patient(out.write(bytes))? {
            Some(0) => return Err(ErrorKind::WriteZero.into()),
            Some(count) => (bytes, progress) = (&bytes[count..], std::time::Instant::now()),
            None if give_up(progress.elapsed()) => return Err(ErrorKind::TimedOut.into()),
            None => {}
        }
    }
    Ok(())
}
