//! What a program that records or replays a live stream needs to be told by its format.

/// What a sonar and its clients say to each other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Protocol {
    /// Records travel as they lie in a file, and clients say nothing.
    #[default]
    Plain,
    /// Records travel in 7k network frames, to the clients that subscribe to them.
    S7k,
}

/// How a format travels from a live sonar. The default is a plain TCP stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Streaming {
    /// What the two sides say.
    pub protocol: Protocol,
    /// Its sonars send datagrams rather than take connections.
    pub sends_datagrams: bool,
    /// The most bytes of a record that go into one datagram.
    pub datagram_size: usize,
    /// What stands before each record in a file, though a sonar may send its records without it.
    pub marker: &'static [u8],
    /// The type of record that must open a file, and that a sonar repeats often enough to be waited for.
    pub opening_record: Option<u32>,
    /// A sonar sends its header only when it starts, and that of an empty file can stand in for it.
    pub blank_header_serves: bool,
}

impl Default for Streaming {
    fn default() -> Self {
        /// This much fits an Ethernet frame, with room for the headers of IP, UDP and a tunnel.
        const ETHERNET_PAYLOAD: usize = 1400;
        Self {
            protocol: Protocol::Plain,
            sends_datagrams: false,
            datagram_size: ETHERNET_PAYLOAD,
            marker: &[],
            opening_record: None,
            blank_header_serves: false,
        }
    }
}
