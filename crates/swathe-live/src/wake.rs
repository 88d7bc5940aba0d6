//! Switching a sonar's computer on over the network.

use std::str::FromStr;

use crate::{Error, Url, net};

/// The hardware address of a network card, written as `00:1b:21:3a:4f:5c` or with hyphens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mac(pub [u8; 6]);

impl FromStr for Mac {
    type Err = Error;
    fn from_str(text: &str) -> Result<Self, Error> {
        let byte = |part: &str| {
            let is_pair = part.len() == 2 && part.bytes().all(|digit| digit.is_ascii_hexdigit());
            u8::from_str_radix(part, 16).ok().filter(|_| is_pair)
        };
        let bytes: Option<Vec<u8>> = text.split([':', '-']).map(byte).collect();
        let invalid = || Error::Invalid(format!("{text:?} is not a MAC address such as 00:1b:21:3a:4f:5c"));
        bytes.and_then(|bytes| bytes.try_into().ok()).map(Self).ok_or_else(invalid)
    }
}

/// Sends the wake-on-LAN packet for `mac` to the host and port of `url`, over UDP. A computer that is off
/// hears it only if that host is its network's broadcast address. Nothing answers.
pub fn wake(url: &Url, mac: Mac) -> Result<(), Error> {
    let port = url.ports.first().ok_or_else(|| Error::Invalid(format!("{url} is not on a network")))?;
    let to = net::resolve(&url.place, *port)?;
    let socket = net::udp_towards(to)?;
    let packet = [vec![0xff; 6], mac.0.repeat(16)].concat();
    let sent = socket
        .set_broadcast(to.is_ipv4() && !to.ip().is_loopback())
        .and_then(|()| socket.send_to(&packet, to));
    sent.map_err(Error::during(format_args!("send to {to}")))
}
