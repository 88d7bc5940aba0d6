//! Contacts as a table, as waypoints, and as a report with a picture of each.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use swathe::Result;
use swathe_export::csv::Dialect;
use swathe_export::markup::escape;
use swathe_export::vector::{self, Feature, Shape, Writer};

use super::{Contact, current, picture};
use crate::session::Session;

const STYLE: &str = include_str!("report.css");

fn number(value: Option<f64>, decimals: usize) -> String {
    value.map(|value| format!("{value:.decimals$}")).unwrap_or_default()
}

/// The easting and northing of a contact in the unit of the map's grid, and the grid's code.
fn on_grid(session: &Session, contact: &Contact) -> Option<([f64; 2], u32)> {
    let grid = session.grid()?;
    let point = grid.point(contact.degrees()?)?;
    Some((point.map(|metres| metres / grid.projection.unit()), grid.projection.epsg()))
}

pub(crate) fn csv(session: &Session) -> Result<String> {
    let mut out = String::from(
        "id,name,longitude,latitude,easting,northing,crs,length,height,shadow,file,channel,ping,time,across,altitude,note,width,class,least_depth,slant_range,stale\n",
    );
    for contact in current(session)? {
        let about = &contact.properties;
        let degrees = contact.degrees();
        let grid = on_grid(session, &contact);
        let text = |text: &str| Dialect::Csv.text(text).into_owned();
        let mut cells = vec![contact.id.to_string(), text(&about.name)];
        cells.extend([0, 1].map(|axis| number(degrees.map(|degrees| degrees[axis]), 8)));
        cells.extend([0, 1].map(|axis| number(grid.map(|(point, _)| point[axis]), 2)));
        cells.push(grid.map(|(_, epsg)| format!("EPSG:{epsg}")).unwrap_or_default());
        cells.extend([about.length, about.height, about.shadow].map(|metres| number(metres, 2)));
        cells.extend([text(&about.file), text(&about.channel), about.ping.to_string(), text(&about.time)]);
        cells.extend([number(Some(about.across), 2), number(about.altitude, 2), text(&about.note)]);
        cells.push(number(about.width.get().copied(), 2));
        cells.push(text(about.class.get().map_or("", String::as_str)));
        cells.extend([&about.least_depth, &about.slant_range].map(|metres| number(metres.get().copied(), 2)));
        cells.push(session.placed.is_stale(&contact).to_string());
        out += &(cells.join(",") + "\n");
    }
    Ok(out)
}

/// The contacts that have positions, for Google Earth.
pub(crate) fn kml(session: &Session) -> Result<Vec<u8>> {
    let mut out = Vec::new();
    let mut writer = Writer::new(&mut out, vector::Dialect::Kml)?;
    for contact in current(session)? {
        let Some(degrees) = contact.degrees() else { continue };
        let about = &contact.properties;
        let mut feature = Feature::new(&about.name, Shape::Point(degrees)).with("id", contact.id);
        for (label, value) in facts(session, &contact) {
            if let Some(value) = value {
                feature = feature.with(label, value);
            }
        }
        writer.write(feature.with("Note", &*about.note))?;
    }
    writer.finish()?;
    Ok(out)
}

/// The contacts that have positions, as the waypoints of GPX 1.1.
pub(crate) fn gpx(session: &Session) -> Result<String> {
    let mut out = String::from(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <gpx version=\"1.1\" creator=\"swathe\" xmlns=\"http://www.topografix.com/GPX/1/1\">\n",
    );
    for contact in current(session)? {
        let Some([longitude, latitude]) = contact.degrees() else { continue };
        let about = &contact.properties;
        let facts = facts(session, &contact).into_iter();
        let facts: Vec<_> = facts.filter_map(|(label, value)| Some(format!("{label}: {}", value?))).collect();
        out += &format!("<wpt lat=\"{latitude:.8}\" lon=\"{longitude:.8}\">");
        // In the order that the schema wants.
        for (tag, text) in [
            ("time", &*about.time),
            ("name", &about.name),
            ("cmt", &about.note),
            ("desc", &facts.join("; ")),
            ("type", about.class.get().map_or("", String::as_str)),
        ] {
            out.extend((!text.is_empty()).then(|| format!("<{tag}>{}</{tag}>", escape(text))));
        }
        out += "</wpt>\n";
    }
    Ok(out + "</gpx>\n")
}

/// One page that needs no other file.
pub(crate) fn report(session: &Session) -> Result<String> {
    let contacts = current(session)?;
    let mut out = format!(
        "<!doctype html><html lang=\"en\"><meta charset=\"utf-8\"><title>Contact report</title>\
         <link rel=\"icon\" href=\"data:,\"><style>{STYLE}</style><h1>Contact report</h1>\
         <p>Contacts: {}. Positions are on WGS 84 and times are UTC. Heights are from shadows, over a level seabed.</p>",
        contacts.len()
    );
    for contact in &contacts {
        let figure = match picture(session, contact) {
            Ok(Some(png)) => format!("<img alt=\"\" src=\"data:image/png;base64,{}\">", STANDARD.encode(png)),
            Ok(None) => "<p class=\"lacking\">No picture: its file was not open.</p>".into(),
            Err(error) => format!("<p class=\"lacking\">No picture: {}</p>", escape(&error.to_string())),
        };
        out += &format!("<section>{figure}<div><h2>{}</h2><table>", escape(&contact.properties.name));
        for (label, value) in facts(session, contact) {
            out.extend(value.map(|value| format!("<tr><th>{label}<td>{}", escape(&value))));
        }
        out += &format!("</table><p class=\"note\">{}</p></div></section>", escape(&contact.properties.note));
    }
    Ok(out + "</html>\n")
}

fn facts(session: &Session, contact: &Contact) -> [(&'static str, Option<String>); 15] {
    let about = &contact.properties;
    let metres = |value: Option<f64>| value.map(|value| format!("{value:.2} m"));
    let angle = |value: f64, [above, below]: [char; 2]| {
        format!("{:.7}° {}", value.abs(), if value < 0.0 { below } else { above })
    };
    let side = if about.across < 0.0 { "port" } else { "starboard" };
    [
        (
            "Position",
            contact.degrees().map(|[x, y]| format!("{}, {}", angle(y, ['N', 'S']), angle(x, ['E', 'W']))),
        ),
        ("Grid", on_grid(session, contact).map(|([x, y], epsg)| format!("{x:.1} E, {y:.1} N (EPSG:{epsg})"))),
        (
            "Stale",
            session
                .placed
                .is_stale(contact)
                .then(|| "placed earlier; its line is not open, or its ping is left out".into()),
        ),
        ("Class", about.class.get().cloned()),
        ("Least depth", metres(about.least_depth.get().copied())),
        ("Length", metres(about.length)),
        ("Width", metres(about.width.get().copied())),
        ("Height", metres(about.height)),
        ("Shadow", metres(about.shadow)),
        ("Range", about.altitude.map(|_| format!("{:.1} m to {side}", about.across.abs()))),
        ("Slant range", metres(about.slant_range.get().map(|slant| slant.abs()))),
        ("Altitude", metres(about.altitude)),
        ("File", Some(about.file.clone())),
        ("Ping", Some(format!("{} in {}", about.ping, about.channel))),
        ("Time", Some(about.time.clone())),
    ]
}
