//! The metadata of a BAG: ISO 19139 with the format's own extensions.

use swathe_model::Time;

use super::SERIES;
use crate::SOFTWARE;
use crate::cog::Raster;
use crate::markup::escape;

const NAMESPACES: &str = concat!(
    r#"xmlns:gmi="http://www.isotc211.org/2005/gmi" xmlns:gmd="http://www.isotc211.org/2005/gmd" "#,
    r#"xmlns:gco="http://www.isotc211.org/2005/gco" xmlns:gml="http://www.opengis.net/gml/3.2" "#,
    r#"xmlns:bag="http://www.opennavsurf.org/schema/bag""#
);
const ISO_CODES: &str = "http://www.isotc211.org/2005/resources/Codelist/gmxCodelists.xml";
const BAG_CODES: &str = "http://www.opennavsurf.org/schema/bag/bagCodelists.xml";
const ENGLISH: &str = concat!(
    r#"<gmd:language><gmd:LanguageCode codeList="http://www.loc.gov/standards/iso639-2/" "#,
    r#"codeListValue="eng">eng</gmd:LanguageCode></gmd:language>"#
);
/// WKT's code for a vertical datum of no stated kind.
const OTHER_DATUM: u32 = 2000;

/// What the uncertainty layer holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Uncertainty {
    /// The mean propagated uncertainty of the soundings in a cell.
    MeanPropagated,
    /// That of CUBE's chosen hypothesis.
    Cube,
}

/// What the metadata say beyond the shape of the grid.
#[derive(Clone, Debug)]
pub struct Description {
    /// The projection, as WKT 1.
    pub wkt: String,
    /// Metres in its unit of length.
    pub unit: f64,
    /// What elevations are measured from.
    pub vertical_reference: String,
    /// West, south, east and north, in degrees.
    pub bounds: [f64; 4],
    /// The first and last times of the survey. The last also dates the file, so that its bytes repeat.
    pub span: [Time; 2],
    /// What the uncertainty layer holds.
    pub uncertainty: Uncertainty,
    /// How the surface was made, in a sentence.
    pub method: String,
    /// The name and value of each option that was applied.
    pub options: Vec<(String, String)>,
    /// The names of the files that it was made from.
    pub sources: Vec<String>,
}

/// `content` inside each of the elements of `path`, which are separated by slashes.
fn nest(path: &str, content: impl AsRef<str>) -> String {
    path.rsplit('/').fold(content.as_ref().into(), |inner, name| format!("<{name}>{inner}</{name}>"))
}

fn text(name: &str, value: &str) -> String {
    nest(&format!("{name}/gco:CharacterString"), escape(value))
}

/// A `value` of the code list `list`, which has its prefix.
fn code(name: &str, list: &str, value: &str) -> String {
    let (prefix, bare) = list.split_once(':').unwrap_or_default();
    let codes = if prefix == "bag" { BAG_CODES } else { ISO_CODES };
    nest(name, format!(r#"<{list} codeList="{codes}#{bare}" codeListValue="{value}">{value}</{list}>"#))
}

fn date(time: Time) -> String {
    let civil = time.civil();
    nest("gco:Date", format!("{:04}-{:02}-{:02}", civil.year, civil.month, civil.day))
}

fn grid(raster: &Raster, unit: f64) -> String {
    const FOOT: f64 = 0.3048;
    const SURVEY_FOOT: f64 = 1200.0 / 3937.0;
    let known = [(1.0, "m"), (FOOT, "ft"), (SURVEY_FOOT, "ftUS")];
    let unit =
        known.iter().find(|(metres, _)| (metres - unit).abs() < 1e-9).map_or("unknown", |known| known.1);
    let Raster { width, height, west, north, cell, .. } = *raster;
    let axis = |name: &str, size: u32| {
        let parts = [
            code("gmd:dimensionName", "gmd:MD_DimensionNameTypeCode", name),
            nest("gmd:dimensionSize/gco:Integer", size.to_string()),
            nest("gmd:resolution", format!(r#"<gco:Measure uom="{unit}">{cell}</gco:Measure>"#)),
        ];
        nest("gmd:axisDimensionProperties/gmd:MD_Dimension", parts.concat())
    };
    // The corners are the outermost nodes, which lie at the centres of their cells.
    let node = |column: u32, row: u32| {
        format!("{},{}", west + (f64::from(column) + 0.5) * cell, north - (f64::from(row) + 0.5) * cell)
    };
    let corners = format!(
        r#"<gml:Point gml:id="corners"><gml:coordinates decimal="." cs="," ts=" ">{} {}</gml:coordinates></gml:Point>"#,
        node(0, height - 1),
        node(width - 1, 0)
    );
    let parts = [
        nest("gmd:numberOfDimensions/gco:Integer", "2"),
        axis("row", height),
        axis("column", width),
        code("gmd:cellGeometry", "gmd:MD_CellGeometryCode", "point"),
        nest("gmd:transformationParameterAvailability/gco:Boolean", "1"),
        nest("gmd:checkPointAvailability/gco:Boolean", "0"),
        nest("gmd:cornerPoints", corners),
        nest("gmd:pointInPixel/gmd:MD_PixelOrientationCode", "center"),
    ];
    nest("gmd:spatialRepresentationInfo/gmd:MD_Georectified", parts.concat())
}

fn reference_system(wkt: &str) -> String {
    let path =
        "gmd:referenceSystemInfo/gmd:MD_ReferenceSystem/gmd:referenceSystemIdentifier/gmd:RS_Identifier";
    nest(path, text("gmd:code", wkt) + &text("gmd:codeSpace", "WKT"))
}

fn extent(description: &Description) -> String {
    let [west, south, east, north] = description.bounds;
    let sides = [
        ("westBoundLongitude", west),
        ("eastBoundLongitude", east),
        ("southBoundLatitude", south),
        ("northBoundLatitude", north),
    ];
    let sides =
        sides.map(|(name, degrees)| nest(&format!("gmd:{name}/gco:Decimal"), format!("{degrees:.7}")));
    let [start, end] = description.span;
    let ends =
        nest("gml:beginPosition", format!("{start:.0}")) + &nest("gml:endPosition", format!("{end:.0}"));
    let period = format!(r#"<gml:TimePeriod gml:id="survey">{ends}</gml:TimePeriod>"#);
    let parts = [
        nest("gmd:geographicElement/gmd:EX_GeographicBoundingBox", sides.concat()),
        nest("gmd:temporalElement/gmd:EX_TemporalExtent/gmd:extent", period),
    ];
    nest("gmd:extent/gmd:EX_Extent", parts.concat())
}

fn identification(description: &Description) -> String {
    let dated = nest("gmd:date", date(description.span[1]))
        + &code("gmd:dateType", "gmd:CI_DateTypeCode", "creation");
    let citation = text("gmd:title", "Bathymetry") + &nest("gmd:date/gmd:CI_Date", dated);
    let uncertainty = match description.uncertainty {
        Uncertainty::MeanPropagated => "averageTPE",
        Uncertainty::Cube => "cubeStdDev",
    };
    let summary = format!(
        "Elevations in metres above {}, with their uncertainty at 95%. {}",
        description.vertical_reference, description.method
    );
    let parts = [
        nest("gmd:citation/gmd:CI_Citation", citation),
        text("gmd:abstract", &summary),
        code("gmd:status", "gmd:MD_ProgressCode", "completed"),
        code("gmd:spatialRepresentationType", "gmd:MD_SpatialRepresentationTypeCode", "grid"),
        ENGLISH.into(),
        code("gmd:characterSet", "gmd:MD_CharacterSetCode", "utf8"),
        nest("gmd:topicCategory/gmd:MD_TopicCategoryCode", "elevation"),
        extent(description),
        code("bag:verticalUncertaintyType", "bag:BAG_VertUncertCode", uncertainty),
    ];
    nest("gmd:identificationInfo/bag:BAG_DataIdentification", parts.concat())
}

fn lineage(description: &Description) -> String {
    let options: String =
        description.options.iter().flat_map(|(name, value)| ["\n", name, "=", value]).collect();
    let what = format!(
        "Made by {SOFTWARE}. {} The tracking list has the nodes that designated soundings override.{options}",
        description.method
    );
    let source = |name: &String| nest("gmd:source/gmd:LI_Source", text("gmd:description", name));
    let step = [
        text("gmd:description", &what),
        description.sources.iter().map(source).collect(),
        text("bag:trackingId", &SERIES.to_string()),
    ];
    let parts = [
        nest("gmd:scope/gmd:DQ_Scope", code("gmd:level", "gmd:MD_ScopeCode", "dataset")),
        nest("gmd:lineage/gmd:LI_Lineage/gmd:processStep/bag:BAG_ProcessStep", step.concat()),
    ];
    nest("gmd:dataQualityInfo/gmd:DQ_DataQuality", parts.concat())
}

pub(super) fn xml(raster: &Raster, description: &Description) -> String {
    let datum = description.vertical_reference.replace('"', "'");
    let vertical =
        format!(r#"VERT_CS["{datum}",VERT_DATUM["{datum}",{OTHER_DATUM}],UNIT["metre",1],AXIS["Up",UP]]"#);
    let contact =
        text("gmd:organisationName", "unknown") + &code("gmd:role", "gmd:CI_RoleCode", "pointOfContact");
    let legal = code("gmd:useConstraints", "gmd:MD_RestrictionCode", "otherRestrictions")
        + &text("gmd:otherConstraints", "unknown");
    let security = code("gmd:classification", "gmd:MD_ClassificationCode", "unclassified")
        + &text("gmd:userNote", "none");
    let parts = [
        ENGLISH.into(),
        code("gmd:characterSet", "gmd:MD_CharacterSetCode", "utf8"),
        code("gmd:hierarchyLevel", "gmd:MD_ScopeCode", "dataset"),
        nest("gmd:contact/gmd:CI_ResponsibleParty", contact),
        nest("gmd:dateStamp", date(description.span[1])),
        text("gmd:metadataStandardName", "ISO 19115"),
        text("gmd:metadataStandardVersion", "2003/Cor.1:2006"),
        grid(raster, description.unit),
        reference_system(&description.wkt),
        reference_system(&vertical),
        identification(description),
        lineage(description),
        nest("gmd:metadataConstraints/gmd:MD_LegalConstraints", legal),
        nest("gmd:metadataConstraints/gmd:MD_SecurityConstraints", security),
    ];
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<gmi:MI_Metadata {NAMESPACES}>\n{}\n</gmi:MI_Metadata>\n",
        parts.join("\n")
    )
}
