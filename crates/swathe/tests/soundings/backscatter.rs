//! Backscatter follows the seabed, whatever the sonar's settings and the angle of view.

use swathe::engine::{Request, Survey as Opened};
use swathe::model::make;
use swathe_process::bathymetry::AngleResponse;
use swathe_sim::{Multibeam, Plan, Seabed, Survey};

use crate::Recording;

/// The root mean square of the corrected level less the true one, about its mean, dB.
fn scatter(survey: &Survey, correct_for_angle: bool) -> f64 {
    let recording = Recording::new(survey);
    let opened =
        Opened::open(&[recording.path().into()], &Default::default(), &mut Default::default(), &()).unwrap();
    let (line, mut response, mut all) = (opened.line(0, &()).unwrap(), AngleResponse::default(), Vec::new());
    let keep = |located: &swathe::engine::Located| {
        for (sounding, &level) in located.georeferenced.soundings.iter().zip(&located.levels) {
            let [longitude, latitude] = located.georeferenced.place(sounding).degrees();
            let excess = level - survey.seabed.reflectivity_at(longitude, latitude) as f32;
            response.add(sounding, excess);
            all.push((*sounding, excess));
        }
        Ok(())
    };
    line.soundings(0..line.index.pings.len(), Request { levels: true, swath: false }, keep).unwrap();
    assert_eq!(all.len(), recording.truth.len());
    let (soundings, excess): (Vec<_>, Vec<_>) = all.into_iter().unzip();
    let mut errors: Vec<_> = excess.iter().map(|excess| excess - response.reference().unwrap()).collect();
    if correct_for_angle {
        response.angle_gain(0.0).apply(&soundings, &excess, &mut errors);
    }
    (errors.iter().map(|&error| f64::from(error).powi(2)).sum::<f64>() / errors.len() as f64).sqrt()
}

#[test]
fn a_change_of_power_and_gain_and_the_angle_leave_no_mark() {
    // The mean power of eight speckled samples scatters by 1.58 dB: 4.34 dB times the root of trigamma(8).
    for (snippets, speckle) in [(0, 0.0), (8, 1.58)] {
        let mut seabed = Seabed::flat(22.0);
        seabed.patches = true;
        let multibeam = Some(make!(Multibeam { beams: 64, change_settings: true, snippets }));
        let survey = make!(Survey { seabed, multibeam, plan: make!(Plan { lines: 1, ping_rate: 2.0 }) });
        // The settings change the echo by 6 dB half way, which would leave 3 dB.
        let (corrected, uncorrected) = (scatter(&survey, true), scatter(&survey, false));
        println!(
            "{snippets} samples: {corrected:.2} dB, and {uncorrected:.2} dB without the correction for angle"
        );
        assert!(corrected < 0.5f64.hypot(speckle) && uncorrected > 1.5f64.hypot(speckle));
    }
}
