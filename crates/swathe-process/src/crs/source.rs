//! The system in which a file's positions were recorded.

use swathe_model::{Position, Time};

use super::datum::Operation;
use super::{Area, CrsError, DatumGrid, DatumShift, System};
use crate::geodesy::Place;

/// Whether the grid positions among `fixes` are surely longitudes and latitudes: all are within the range of
/// those, and within one unit of each other.
pub fn looks_like_degrees(fixes: &[(Time, Position)]) -> bool {
    let mut points = fixes.iter().filter_map(|(_, position)| match *position {
        Position::Grid { x, y, .. } => Some([x, y]),
        Position::Geographic { .. } => None,
    });
    points.clone().next().is_some_and(|[first_x, first_y]| {
        points.all(|[x, y]| x.abs() <= 360.0 && y.abs() <= 90.0 && (x - first_x).hypot(y - first_y) < 1.0)
    })
}

/// From the positions of a file to places on WGS 84. Grid positions are in the unit of their system.
pub struct Source {
    system: System,
    operation: Operation,
}

impl Source {
    /// The system of `position`, which is the `stated` one or else the one that it names. `None` for longitudes
    /// and latitudes on WGS 84, and for a grid that nothing names.
    ///
    /// It is an error if the position is far outside the system's area of use.
    pub fn of(
        position: Position,
        stated: Option<u32>,
        grid: Option<&DatumGrid>,
    ) -> Result<Option<Self>, CrsError> {
        let system = match position {
            Position::Grid { epsg, .. } => stated.or(epsg).map(System::new).transpose()?,
            Position::Geographic { .. } => {
                stated.map(System::new).transpose()?.filter(|system| system.unit().is_none())
            }
        };
        let Some(system) = system else { return Ok(None) };
        let near = rough_place(&system, coordinates(position))?;
        let operation = Operation::new(&system, Some(near), grid)?;
        Ok(Some(Self { system, operation }))
    }

    /// The places of `fixes`, each by [`Self::of`]; `None` if most are on a grid that nothing names.
    pub fn places(
        fixes: &[(Time, Position)],
        stated: Option<u32>,
        grid: Option<&DatumGrid>,
    ) -> Result<Option<Vec<(Time, Place)>>, CrsError> {
        let mut places = Vec::with_capacity(fixes.len());
        let mut unknown = 0;
        let mut sources: Vec<(Option<Option<u32>>, Option<Self>)> = Vec::new();
        for &(time, position) in fixes {
            let own_kind = kind(position);
            let known = sources.iter().position(|(held, _)| *held == own_kind);
            if known.is_none() {
                sources.push((own_kind, Self::of_kind(fixes, position, stated, grid)?));
            }
            match (&sources[known.unwrap_or(sources.len() - 1)].1, position) {
                (Some(source), _) => places.extend(source.place(position).map(|place| (time, place))),
                (None, Position::Geographic { longitude, latitude }) => {
                    places.push((time, Place { longitude, latitude }));
                }
                (None, Position::Grid { .. }) => unknown += 1,
            }
        }
        Ok((unknown <= places.len()).then_some(places))
    }

    /// The system of those `fixes` that are of the kind of `first`, judged by their median, as any one can be wild.
    pub fn of_kind(
        fixes: &[(Time, Position)],
        first: Position,
        stated: Option<u32>,
        grid: Option<&DatumGrid>,
    ) -> Result<Option<Self>, CrsError> {
        let Some(epsg) = stated.or(kind(first).flatten()) else { return Ok(None) };
        let system = System::new(epsg)?;
        if system.unit().is_some() && kind(first).is_some() && looks_like_degrees(fixes) {
            return Err(system.error("is a map grid, and the positions look like degrees, as in EPSG:4326"));
        }
        let mut alike: Vec<_> =
            fixes.iter().map(|fix| fix.1).filter(|&own| kind(own) == kind(first)).collect();
        alike.sort_unstable_by(|a, b| coordinates(*a)[1].total_cmp(&coordinates(*b)[1]));
        Self::of(alike.get(alike.len() / 2).copied().unwrap_or(first), stated, grid)
    }

    /// The system.
    pub fn system(&self) -> &System {
        &self.system
    }

    /// The change of datum to WGS 84; `None` if the system is on that.
    pub fn datum_shift(&self) -> Option<&DatumShift> {
        self.operation.shift.as_ref()
    }

    /// Where `position` is.
    pub fn place(&self, position: Position) -> Option<Place> {
        self.operation.place(coordinates(position))
    }
}

/// `None` for a geographic position, and else the code that it names, if any.
fn kind(position: Position) -> Option<Option<u32>> {
    match position {
        Position::Grid { epsg, .. } => Some(epsg),
        Position::Geographic { .. } => None,
    }
}

fn coordinates(position: Position) -> [f64; 2] {
    match position {
        Position::Grid { x, y, .. } => [x, y],
        Position::Geographic { longitude, latitude } => Place { longitude, latitude }.degrees(),
    }
}

/// Where a point is, leaving aside the change of datum, unless that is far outside the system's area of use.
fn rough_place(system: &System, [x, y]: [f64; 2]) -> Result<Place, CrsError> {
    let unshifted = Operation::unshifted(system)?;
    let place = unshifted.place([x, y]).filter(|_| system.unit().is_some() || x.abs() <= 360.0);
    let place = place.ok_or_else(|| system.error(format!("has no place at {x:.0}, {y:.0}")))?;
    let Some(area) = system.area_of_use(place).filter(|area| area.distance(place) > Area::FAR) else {
        return Ok(place);
    };
    let as_metres = system.unit().and_then(|unit| unshifted.place([x / unit, y / unit]));
    let hint = match as_metres.filter(|&place| area.distance(place) == 0.0) {
        Some(_) => "; as metres they would be inside, so give the code of the same grid in metres",
        None => "",
    };
    let [longitude, latitude] = place.degrees();
    Err(system.error(format!(
        "puts the positions at longitude {longitude:.2} and latitude {latitude:.2}, {:.0} km outside its area of use, \
         which is {area}{hint}",
        area.distance(place) / 1000.0
    )))
}
