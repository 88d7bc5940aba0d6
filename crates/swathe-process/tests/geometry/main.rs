//! Processing against closed forms and published figures.

mod across_lines;
mod bins;
mod grids;
mod navigation;
mod places;
mod rays;
mod surfaces;
mod swaths;
