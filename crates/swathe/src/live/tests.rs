//! Live streams through the library's reader, on loopback.

use std::io::Write;
use std::net::TcpListener;
use std::path::PathBuf;
use std::thread;

use swathe_model::Item;
use tempfile::TempDir;

use super::*;

/// A simulated line of ten pings.
fn line(format: &str, folder: &TempDir) -> PathBuf {
    let options = crate::SimulateOptions {
        lines: Some(1),
        length: Some(2.0),
        beams: Some(32),
        samples: Some(256),
        ..Default::default()
    };
    crate::simulate(format, folder.path(), &options, &()).unwrap().outputs.remove(0)
}

fn replay(path: PathBuf, repeat: bool) -> (String, Stop, thread::JoinHandle<Result<u64>>) {
    let options = ReplayOptions { listen: "0".into(), speed: f64::INFINITY, repeat, ..Default::default() };
    let replay = Replay::open(path, &options).unwrap();
    (replay.url().into(), options.stop, thread::spawn(move || replay.run(&())))
}

#[test]
fn a_stream_gives_the_items_of_its_file() {
    let folder = TempDir::new().unwrap();
    for name in ["s7k", "jsf"] {
        let path = line(name, &folder);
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

    let folder = TempDir::new().unwrap();
    let path = line("jsf", &folder);
    let twice = 2 * crate::open(&path).unwrap().count();
    let (url, stop, server) = replay(path, true);
    assert_eq!(open(&url, &Options::default()).unwrap().take(twice).flatten().count(), twice);
    stop.stop();
    assert!(server.join().unwrap().unwrap() > 50);
}

#[test]
fn a_lost_record_is_damage_and_the_stream_goes_on() {
    let folder = TempDir::new().unwrap();
    let path = line("jsf", &folder);
    let pings = |items: &[Result<Item>]| items.iter().flatten().filter(|item| item.ping().is_some()).count();
    let bytes = std::fs::read(&path).unwrap();
    let expected = pings(&Vec::from_iter(crate::open(&path).unwrap()));
    let sonar = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("jsf://{}", sonar.local_addr().unwrap());
    let sonar = thread::spawn(move || {
        // The first connection ends five bytes into the body of the first message.
        for part in [&bytes[..21], &bytes] {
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
