//! Waiting on sockets, on loopback.

use std::{cell::Cell, net::TcpListener, sync::mpsc, thread};

use super::*;

/// Far more than the buffers of both ends hold.
const FLOOD: usize = 32 << 20;
/// Records are written in pieces, since Windows takes any one write whole while it has any room.
const PIECE: usize = 1 << 20;
/// The most ticks that loopback may take.
const PATIENCE: usize = 200;

/// One of ours, and the plain blocking stream at its other end.
fn connection() -> (Tcp, TcpStream) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let peer = TcpStream::connect(listener.local_addr().unwrap()).unwrap();
    (Tcp::new(listener.accept().unwrap().0).unwrap(), peer)
}

fn udp() -> (Udp, SocketAddr) {
    let socket = Udp::bind("127.0.0.1:0".parse().unwrap()).unwrap();
    let address = socket.0.local_addr().unwrap();
    (socket, address)
}

fn eventually<T>(mut attempt: impl FnMut() -> io::Result<Option<T>>) -> T {
    (0..PATIENCE).find_map(|_| attempt().unwrap()).expect("nothing arrived")
}

#[test]
fn no_socket_has_a_time_out_of_the_system() {
    let (tcp, _peer) = connection();
    let (udp, _) = udp();
    for socket in [SockRef::from(&*tcp.0), SockRef::from(&*udp.0)] {
        assert_eq!(socket.read_timeout().unwrap(), None);
        assert_eq!(socket.write_timeout().unwrap(), None);
    }
}

#[test]
fn a_stream_that_was_silent_loses_no_byte() {
    let (tcp, mut peer) = connection();
    let mut buffer = [0; 8];
    for byte in 1..=3 {
        let start = Instant::now();
        assert_eq!(tcp.read(&mut buffer).unwrap(), None);
        assert!(start.elapsed() >= TICK / 2, "it waits, rather than spins");
        peer.write_all(&[byte]).unwrap();
        assert_eq!(eventually(|| tcp.read(&mut buffer)), 1);
        assert_eq!(buffer[0], byte);
    }
    drop(peer);
    assert_eq!(eventually(|| tcp.read(&mut buffer)), 0);
}

#[test]
fn a_port_that_was_silent_loses_no_datagram() {
    let (receiver, address) = udp();
    let (sender, sender_address) = udp();
    let mut buffer = [0; 8];
    for byte in 1..=3 {
        assert_eq!(receiver.receive(&mut buffer).unwrap(), None);
        sender.send_to(&[byte; 2], address).unwrap();
        assert_eq!(eventually(|| receiver.receive(&mut buffer)), (2, sender_address));
        assert_eq!(buffer[..2], [byte; 2]);
    }
}

#[test]
fn a_write_that_stalls_goes_on_at_the_right_byte() {
    let (tcp, mut peer) = connection();
    let (stalled, has_stalled) = mpsc::channel();
    let reader = thread::spawn(move || {
        has_stalled.recv().expect("the write never stalled");
        let mut received = Vec::new();
        peer.read_to_end(&mut received).unwrap();
        received
    });
    // Its period divides no buffer's size.
    let sent = Vec::from_iter(0..251_u8).repeat(FLOOD / 251);
    let give_up = |waited: Duration| {
        let _ = stalled.send(());
        waited > TICK * PATIENCE as u32
    };
    sent.chunks(PIECE).try_for_each(|piece| tcp.write_all(piece, give_up)).unwrap();
    drop((tcp, stalled));
    assert!(reader.join().unwrap() == sent);
}

#[test]
fn nothing_follows_a_write_that_was_given_up() {
    let (tcp, mut peer) = connection();
    let piece = vec![1; PIECE];
    let failure = (0..FLOOD / PIECE).find_map(|_| tcp.write_all(&piece, |_| true).err()).unwrap();
    assert_eq!(failure.kind(), ErrorKind::TimedOut);

    peer.set_read_timeout(Some(TICK * PATIENCE as u32)).unwrap();
    assert!(peer.read_to_end(&mut Vec::new()).unwrap() > 0);
    assert!(tcp.write_all(&[2], |_| true).is_err());
}

#[test]
fn a_peer_that_has_vanished_is_not_waited_for() {
    let (tcp, _peer) = connection();
    let attempts = Cell::new(0);
    let keepalive_failed = || -> io::Result<()> {
        attempts.set(attempts.get() + 1);
        Err(ErrorKind::TimedOut.into())
    };
    let error = within_tick(&*tcp.0, PollFlags::IN, keepalive_failed).unwrap_err();
    assert_eq!((error.kind(), attempts.get()), (ErrorKind::TimedOut, 1));
}
