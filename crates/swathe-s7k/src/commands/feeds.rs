//! Commands that ask for records.

use swathe_wire::{Array, codes, group, record};

use super::Address;

bare! {
    /// Ends every subscription of this connection to the device.
    UnsubscribeAll,
}

record! {
    /// Asks for the latest record of one type.
    pub struct Request<'a> {
        /// The type of record.
        record: u32,
    }
}

record! {
    /// Asks for every record of some types from now on.
    pub struct Subscribe<'a> {
        /// Number of types.
        count: u32,
        /// The types of record.
        records: Array<'a, u32> = count,
    }
}

record! {
    /// Asks for every record whose type lies in a range.
    pub struct SubscribeRange<'a> {
        /// The first type.
        first: u32,
        /// The last type.
        last: u32,
    }
}

record! {
    /// Takes types of record out of this connection's subscription.
    pub struct Unsubscribe<'a> {
        /// Number of types.
        count: u32,
        /// The types of record.
        records: Array<'a, u32> = count,
    }
}

codes! {
    /// How records travel.
    pub struct Transport(u16) {
        UDP = 0 "UDP",
        TCP = 1 "TCP",
    }
}

group! {
    /// Where a feed goes.
    pub struct Endpoint {
        /// IPv4 address.
        address: Address,
        /// Port.
        port: u16,
        /// The protocol.
        transport: Transport,
    }
}

record! {
    /// Has the sonar send records to a third party.
    pub struct AddFeed<'a> {
        /// Where to.
        to: Endpoint,
        /// Number of types.
        count: u32,
        /// The types of record.
        records: Array<'a, u32> = count,
    }
}

record! {
    /// Ends a feed to a third party.
    pub struct RemoveFeed<'a> {
        /// Exactly as it was added.
        to: Endpoint,
    }
}
