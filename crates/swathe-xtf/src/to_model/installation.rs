//! The lever arms and mounting angles of the file header.

use swathe_model::{Installation, Mount, make};

use super::given;
use crate::records::{ChannelInfo, FileHeader};

fn offset(metres: [f32; 3]) -> [f64; 3] {
    metres.map(|length| given(length).unwrap_or(0.0))
}

fn mount(metres: [f32; 3], degrees: [f32; 3]) -> Mount {
    let [roll, pitch, yaw] = offset(degrees).map(f64::to_radians);
    make!(Mount { offset: offset(metres), roll, pitch, yaw })
}

/// An installation for each multibeam head or, if there is none, for the first sonar channel. One that is
/// all zeros was not filled in, and is left out.
pub(super) fn installations(header: &FileHeader<'_>, heads: &[&ChannelInfo]) -> Vec<Installation> {
    let mut out = Vec::new();
    let mut add = |head: Option<u32>, transducer: Mount| {
        let installation = make!(Installation {
            head,
            transmitter: transducer,
            receiver: transducer,
            motion: mount(header.motion, [header.motion_roll, header.motion_pitch, header.motion_yaw]),
            antenna: offset(header.antenna),
            water_line: given(-header.reference_height),
            position_latency: f64::from(header.navigation_latency) / 1e3,
        });
        if installation != make!(Installation { head }) {
            out.push(installation);
        }
    };
    let transducer = |info: &ChannelInfo| {
        mount([info.forward, info.starboard, info.down], [info.roll, info.pitch, info.yaw])
    };
    for (head, info) in (0..).zip(heads) {
        add(Some(head), transducer(info));
    }
    if heads.is_empty() {
        // The two sides of a side-scan mirror each other, so their middle is the sonar.
        let sides: Vec<_> = header.sonar_blocks().take(2).map(|(_, info)| info).collect();
        let middle =
            |part: fn(&ChannelInfo) -> f32| sides.iter().copied().map(part).sum::<f32>() / sides.len() as f32;
        let metres = [middle(|side| side.forward), middle(|side| side.starboard), middle(|side| side.down)];
        // Angles that differ say where each side looks, and not how the sonar is mounted.
        let shared = |angle: fn(&ChannelInfo) -> f32| match sides[..] {
            [one, other] if angle(one) == angle(other) => angle(one),
            _ => 0.0,
        };
        add(None, mount(metres, [0.0, shared(|side| side.pitch), shared(|side| side.yaw)]));
    }
    out
}
