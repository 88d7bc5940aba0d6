//! The text of KML.

use serde_json::{Map, Value};

use super::{Point, Shape};
use crate::markup::escape;

pub(super) const START: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Document>
<Style id="line"><LineStyle><color>ff00c8ff</color><width>2</width></LineStyle></Style>
<Style id="area"><LineStyle><color>ffffc040</color></LineStyle><PolyStyle><color>50ffc040</color></PolyStyle></Style>
"#;
pub(super) const END: &str = "</Document></kml>\n";

pub(super) fn placemark(name: &str, shape: &Shape, properties: &Map<String, Value>) -> String {
    // Globes show names and values as HTML, so a tag that is merely escaped would come back to life.
    let inert = |text: &str| escape(&text.replace('<', "\u{2039}").replace('>', "\u{203a}"));
    let data = properties.iter().map(|(key, value)| {
        let value = value.as_str().map_or_else(|| value.to_string(), String::from);
        format!(r#"<Data name="{}"><value>{}</value></Data>"#, inert(key), inert(&value))
    });
    let (style, parts): (_, Vec<_>) = match shape {
        Shape::Point(point) => ("", vec![element("Point", &coordinates(&[*point]))]),
        Shape::Lines(lines) => {
            let line =
                |line: &Vec<_>| element("LineString", &(element("tessellate", "1") + &coordinates(line)));
            ("<styleUrl>#line</styleUrl>", lines.iter().map(line).collect())
        }
        Shape::Areas(areas) => {
            let ring = |(index, ring): (_, &Vec<_>)| {
                let side = if index == 0 { "outerBoundaryIs" } else { "innerBoundaryIs" };
                element(side, &element("LinearRing", &coordinates(ring)))
            };
            let area =
                |area: &Vec<_>| element("Polygon", &area.iter().enumerate().map(ring).collect::<String>());
            ("<styleUrl>#area</styleUrl>", areas.iter().map(area).collect())
        }
    };
    let geometry = if parts.len() == 1 { parts.concat() } else { element("MultiGeometry", &parts.concat()) };
    let data = element("ExtendedData", &data.collect::<String>());
    element("Placemark", &(element("name", &inert(name)) + style + &data + &geometry)) + "\n"
}

fn element(name: &str, content: &str) -> String {
    format!("<{name}>{content}</{name}>")
}

fn coordinates(points: &[Point]) -> String {
    element("coordinates", &points.iter().map(|[x, y]| format!("{x},{y}")).collect::<Vec<_>>().join(" "))
}
