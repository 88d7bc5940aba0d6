use fastrand::Rng;
use swathe_aux::{Vessel, profiles_from_bytes, tide_from_bytes};

use crate::{agencies, instruments, navigation, profiles, tide};

#[test]
fn damaged_files_give_an_error_or_plausible_values() {
    let vessel = "version = 1\n[head.1]\nroll = 0,5\nreceiver = { down = \"1\" }\n";
    let titled =
        "Time zone: UTC+05:30\nDatum: MLLW\nDate Time Height (ft)\nMar 14, 2024 1:00 PM 1\n14/3/24 14:00 2\n";
    let texts = [
        tide::CARIS,
        tide::NOAA,
        profiles::CARIS,
        profiles::KONGSBERG,
        profiles::HYPACK,
        profiles::TABLE,
        navigation::TABLE,
        vessel,
        titled,
    ];
    let texts = texts.into_iter().chain(agencies::ALL).chain(instruments::all()).chain([navigation::POSPAC]);
    let samples: Vec<Vec<u8>> =
        texts.map(Into::into).chain([navigation::sbet([388_818.0, 388_819.0])]).collect();
    let pieces = [
        "\"",
        ",",
        ";",
        ":",
        " ",
        "\n",
        "-",
        "+",
        ".",
        "(",
        "é",
        "ß",
        "°",
        "0",
        "99999999999999999999",
        "e308",
        "T",
        "#",
        "\t",
    ];
    let (mut random, mut accepted) = (Rng::with_seed(5), 0);
    for _ in 0..3000 {
        let mut bytes = samples[random.usize(..samples.len())].clone();
        for _ in 0..random.usize(1..4) {
            let start = random.usize(..bytes.len());
            let end = bytes.len().min(start + random.usize(..4));
            let piece = if random.u8(..8) == 0 {
                vec![random.u8(..)]
            } else {
                pieces[random.usize(..pieces.len())].into()
            };
            bytes.splice(start..end, piece);
        }
        if let Ok(tide) = tide_from_bytes(&bytes) {
            assert!(
                tide.points.is_sorted_by(|a, b| a.time < b.time)
                    && tide.points.iter().all(|at| at.height.abs() <= 500.0)
            );
            accepted += 1;
        }
        for cast in profiles_from_bytes(&bytes).unwrap_or_default().0 {
            assert!(
                cast.points.iter().all(|at| at.depth.is_finite() && (1300.0..=1800.0).contains(&at.speed))
            );
        }
        assert!(navigation::read(&bytes).unwrap_or_default().fixes.is_sorted_by(|a, b| a.time < b.time));
        assert!(Vessel::from_bytes(&bytes).unwrap_or_default().accuracy().roll.is_none());
    }
    assert!(accepted > 20, "only {accepted} tides were accepted");
}
