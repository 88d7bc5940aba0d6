//! Sockets and serial ports on which no read or write waits for longer than a [`TICK`].
//!
//! Winsock leaves a socket undefined once one of its own time-outs has run out: bytes can be lost. So the sockets
//! here have none. They never block, and `poll` does the waiting.

use std::{
    io::{self, ErrorKind, Read, Write},
    net::{Shutdown, SocketAddr, TcpStream, UdpSocket},
    sync::Arc,
    time::{Duration, Instant},
};

use rustix::{
    event::{PollFd, PollFlags, Timespec, poll},
    fd::AsFd,
};
use serial2::SerialPort;
use socket2::{SockRef, TcpKeepalive};

use crate::stop::TICK;

/// How long a datagram may wait for room in this computer's own buffer.
const SEND_LIMIT: Duration = Duration::from_secs(5);

/// Does `transfer`, after waiting up to a tick for `socket` to be `ready` if it must. `None` if it still cannot.
///
/// A `TimedOut` is an error like any other: with it the system says that the peer has vanished.
fn within_tick<T>(
    socket: &impl AsFd,
    ready: PollFlags,
    mut transfer: impl FnMut() -> io::Result<T>,
) -> io::Result<Option<T>> {
    let mut attempt = || match transfer() {
        Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => Ok(None),
        other => other.map(Some),
    };
    if let Some(done) = attempt()? {
        return Ok(Some(done));
    }
    let tick = Timespec::try_from(TICK).map_err(io::Error::other)?;
    match poll(&mut [PollFd::new(socket, ready)], Some(&tick)) {
        Ok(_) | Err(rustix::io::Errno::INTR) => attempt(),
        Err(error) => Err(error.into()),
    }
}

/// Writes all of `bytes`. `give_up` is asked, with the time since the last progress, whenever there is none.
fn write_all(
    mut write: impl FnMut(&[u8]) -> io::Result<Option<usize>>,
    mut bytes: &[u8],
    give_up: impl Fn(Duration) -> bool,
) -> io::Result<()> {
    let mut progress = Instant::now();
    while !bytes.is_empty() {
        match write(bytes)? {
            Some(0) => return Err(ErrorKind::WriteZero.into()),
            Some(count) => {
                bytes = &bytes[count..];
                progress = Instant::now();
            }
            None if give_up(progress.elapsed()) => return Err(ErrorKind::TimedOut.into()),
            None => {}
        }
    }
    Ok(())
}

/// A TCP connection. Its clones share it, so that one thread can read while another writes.
#[derive(Clone)]
pub(crate) struct Tcp(Arc<TcpStream>);

impl Tcp {
    /// Turns off Nagle's delay, and has the system notice a peer that vanishes without a word.
    pub(crate) fn new(stream: TcpStream) -> io::Result<Self> {
        stream.set_nonblocking(true)?;
        stream.set_nodelay(true)?;
        let keepalive = TcpKeepalive::new().with_time(Duration::from_secs(5));
        SockRef::from(&stream).set_tcp_keepalive(&keepalive.with_interval(Duration::from_secs(1)))?;
        Ok(Self(Arc::new(stream)))
    }

    /// The count of bytes read, which is 0 once the peer has hung up; `None` if nothing came within a tick.
    pub(crate) fn read(&self, buffer: &mut [u8]) -> io::Result<Option<usize>> {
        let mut stream = &*self.0;
        within_tick(&*self.0, PollFlags::IN, || stream.read(buffer))
    }

    /// As [`write_all`]. A failure ends the connection, as the peer would misread whatever followed half a record.
    pub(crate) fn write_all(&self, bytes: &[u8], give_up: impl Fn(Duration) -> bool) -> io::Result<()> {
        let mut stream = &*self.0;
        let write = |bytes: &[u8]| within_tick(&*self.0, PollFlags::OUT, || stream.write(bytes));
        write_all(write, bytes, give_up).inspect_err(|_| drop(self.end_writing()))
    }

    /// Tells the peer that nothing more will come. What it sends can still be read.
    pub(crate) fn end_writing(&self) -> io::Result<()> {
        self.0.shutdown(Shutdown::Write)
    }
}

/// A UDP socket. Its clones share it.
#[derive(Clone)]
pub(crate) struct Udp(Arc<UdpSocket>);

impl Udp {
    pub(crate) fn bind(address: SocketAddr) -> io::Result<Self> {
        let socket = UdpSocket::bind(address)?;
        socket.set_nonblocking(true)?;
        // Some systems cap a buffer silently and others refuse; either way the largest allowed is wanted.
        let buffers = SockRef::from(&socket);
        let _ = [32, 16, 4, 1].iter().find(|&&mib| buffers.set_recv_buffer_size(mib << 20).is_ok());
        let _ = buffers.set_send_buffer_size(1 << 20);
        Ok(Self(Arc::new(socket)))
    }

    /// From now on it talks with `peer` alone.
    pub(crate) fn connect(&self, peer: SocketAddr) -> io::Result<()> {
        self.0.connect(peer)
    }

    pub(crate) fn set_broadcast(&self, allowed: bool) -> io::Result<()> {
        self.0.set_broadcast(allowed)
    }

    /// The length and the sender of the next datagram; `None` if none came within a tick.
    pub(crate) fn receive(&self, buffer: &mut [u8]) -> io::Result<Option<(usize, SocketAddr)>> {
        within_tick(&*self.0, PollFlags::IN, || self.0.recv_from(buffer))
    }

    /// Sends to the peer of [`Self::connect`].
    pub(crate) fn send(&self, datagram: &[u8]) -> io::Result<()> {
        self.send_with(|| self.0.send(datagram))
    }

    pub(crate) fn send_to(&self, datagram: &[u8], to: SocketAddr) -> io::Result<()> {
        self.send_with(|| self.0.send_to(datagram, to))
    }

    fn send_with(&self, send: impl Fn() -> io::Result<usize>) -> io::Result<()> {
        let start = Instant::now();
        while within_tick(&*self.0, PollFlags::OUT, &send)?.is_none() {
            if start.elapsed() > SEND_LIMIT {
                return Err(ErrorKind::TimedOut.into());
            }
        }
        Ok(())
    }
}

/// A serial line. Unlike a socket, it is sound after a time-out on every system.
pub(crate) struct SerialLine(SerialPort);

impl SerialLine {
    /// Opens it with 8 data bits, no parity, one stop bit and no flow control.
    pub(crate) fn open(name: &str, baud: u32) -> io::Result<Self> {
        let mut port = SerialPort::open(name, baud)?;
        port.set_read_timeout(TICK)?;
        port.set_write_timeout(TICK)?;
        Ok(Self(port))
    }

    /// As [`Tcp::read`].
    pub(crate) fn read(&self, buffer: &mut [u8]) -> io::Result<Option<usize>> {
        Self::unless_idle(self.0.read(buffer))
    }

    /// As [`write_all`].
    pub(crate) fn write_all(&self, bytes: &[u8], give_up: impl Fn(Duration) -> bool) -> io::Result<()> {
        write_all(|bytes| Self::unless_idle(self.0.write(bytes)), bytes, give_up)
    }

    fn unless_idle(result: io::Result<usize>) -> io::Result<Option<usize>> {
        use ErrorKind::{Interrupted, TimedOut, WouldBlock};
        match result {
            Err(error) if matches!(error.kind(), TimedOut | WouldBlock | Interrupted) => Ok(None),
            other => other.map(Some),
        }
    }
}

#[cfg(test)]
#[path = "link_tests.rs"]
mod tests;
