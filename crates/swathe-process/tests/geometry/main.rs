//! Processing against closed forms and published figures.

mod grids;
mod navigation;
mod places;
mod rays;
mod swaths;
