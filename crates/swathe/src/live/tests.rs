//! Live streams through the library's reader, on loopback.

use std::io::Write;
use std::net::TcpListener;
use std::path::PathBuf;
use std::thread;

use swathe_model::Item;
use swathe_testkit::shared;

use super::*;

fn replay(path: PathBuf, repeat: bool) -> (String, Stop, thread::JoinHandle<Result<u64>>) {
    let options = ReplayOptions { listen: "0".into(), speed: f64::INFINITY, repeat, ..Default::default() };
    let replay = Replay::open(path, &options).unwrap();
    (replay.url().into(), options.stop, thread::spawn(move || replay.run(&())))
}

#[test]
fn a_stream_gives_the_items_of_its_file() {
    for name in ["data/reframed/yolla.s7k", "data/synthetic/envelope_40000.jsf"] {
        let Some(path) = shared(name) else { return };
        let expected: Vec<Item> = crate::open(&path).unwrap().map(Result::unwrap).collect();
        let (url, _, server) = replay(path, false);
        let stream = open(&url, &swathe_model::make!(Options { reconnect: false })).unwrap();
        assert!(stream.map(Result::unwrap).collect::<Vec<_>>() == expected && expected.len() > 3, "{name}");
        assert!(server.join().unwrap().unwrap() > 3);
    }
}

#[test]
fn another_thread_can_stop_a_silent_stream_and_an_endless_replay() {
    let sonar = TcpListener::bind("127.0.0.1:0").unwrap();
    let options = Options::default();
    let stream = open(&format!("jsf://{}", sonar.local_addr().unwrap()), &options).unwrap();
    let reader = thread::spawn(move || stream.count());
    options.stop.stop();
    assert_eq!(reader.join().unwrap(), 0);

    let Some(path) = shared("data/synthetic/envelope_40000.jsf") else { return };
    let (url, stop, server) = replay(path, true);
    assert_eq!(open(&url, &Options::default()).unwrap().take(100).flatten().count(), 100);
    stop.stop();
    assert!(server.join().unwrap().unwrap() > 50);
}

#[test]
fn a_lost_record_is_damage_and_the_stream_goes_on() {
    let Some(path) = shared("data/synthetic/envelope_40000.jsf") else { return };
    let pings = |items: &[Result<Item>]| items.iter().flatten().filter(|item| item.ping().is_some()).count();
    let bytes = std::fs::read(&path).unwrap();
    let expected = pings(&Vec::from_iter(crate::open(&path).unwrap()));
    let sonar = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("jsf://{}", sonar.local_addr().unwrap());
    let sonar = thread::spawn(move || {
        for part in [&bytes[..100], &bytes] {
            sonar.accept().unwrap().0.write_all(part).unwrap();
        }
        sonar
    });
    let mut stream = open(&url, &Options::default()).unwrap();
    assert_eq!(stream.next().unwrap().unwrap_err().kind(), ErrorKind::Damage);
    let whole = stream.filter(|item| item.as_ref().is_ok_and(|item| item.ping().is_some())).take(expected);
    assert_eq!(whole.count(), expected);
    drop(sonar.join());
}
