//! Pages put together by offset, with nothing of the crate's.

use swathe_model::{Item, Trace};
use swathe_sdf::Sdf;
use swathe_testkit::{decode, items_of};
use swathe_wire::Number;

#[derive(Clone)]
pub struct Page(pub Vec<u8>);

impl Page {
    /// A header of `size` bytes for ping 9, at 2021-03-04 05:06:07.25, with a range of 75 m at 1500 m/s.
    pub fn new(version: u32, size: usize) -> Self {
        let mut page = Self(vec![0; size]).set(4, version).set(12, 9u32).set(28, 75u32).set(36, 150_000u32);
        for (i, part) in [2021u32, 3, 4, 5, 6, 7, 25].into_iter().enumerate() {
            page = page.set(68 + 4 * i, part);
        }
        if size > 176 { page.set(180, size as u32) } else { page }
    }

    /// A page 3001 with two samples of port low frequency.
    pub fn towfish() -> Self {
        Self::new(3001, 512).short(&[1u16, 2]).empty(3).long::<i32>(&[])
    }

    pub fn set(mut self, offset: usize, value: impl Number) -> Self {
        let bytes = value.to_vec();
        self.0[offset..][..bytes.len()].copy_from_slice(&bytes);
        self
    }

    pub fn raw<T: Number>(mut self, values: &[T]) -> Self {
        values.iter().for_each(|value| value.encode(&mut self.0));
        self
    }

    pub fn short<T: Number>(self, samples: &[T]) -> Self {
        self.raw(&[samples.len() as u16]).raw(samples)
    }

    pub fn long<T: Number>(self, samples: &[T]) -> Self {
        self.raw(&[samples.len() as u32]).raw(samples)
    }

    pub fn empty(self, vectors: usize) -> Self {
        self.raw(&vec![0u16; vectors])
    }

    /// Ten beams of two samples: 100 times the beam's number, and 7.
    pub fn beams(self) -> Self {
        (1..=10u16).fold(self, |page, beam| page.short(&[beam * 100, 7]))
    }

    pub fn bare(self) -> Vec<u8> {
        let size = self.0.len() as u32;
        self.set(0, size).0
    }

    pub fn file(self) -> Vec<u8> {
        [vec![0xff; 4], self.bare()].concat()
    }

    /// The items of a file that holds this page, which must also encode back to the same bytes.
    pub fn items(self) -> Vec<Item> {
        let (file, mut again) = (self.file(), Vec::new());
        swathe_sdf::Packet::decode(&file).unwrap().encode(&mut again);
        assert_eq!(again, file);
        swathe_testkit::check_decoder(&Sdf, &file);
        decode(&Sdf, &file).items
    }

    pub fn traces(self) -> Vec<Trace> {
        items_of!(self.items(), Trace).into_iter().cloned().collect()
    }
}

pub fn says(items: &[Item], words: &str) -> bool {
    items_of!(items, Notice).iter().any(|notice| notice.text.contains(words))
}

/// The traces among `items` with their one position, which is all that a page is written from.
pub fn plain_traces(items: &[Item]) -> Vec<Trace> {
    let mut traces: Vec<_> = items_of!(items, Trace).into_iter().cloned().collect();
    for trace in &mut traces {
        trace.ping.pose.tow = Default::default();
        trace.ping.pose.fix_time = None;
    }
    traces
}
