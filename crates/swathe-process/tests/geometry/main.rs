//! Processing against closed forms and published figures.

mod bins;
mod grids;
mod navigation;
mod places;
mod rays;
mod swaths;
