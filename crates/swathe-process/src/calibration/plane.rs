//! The plane that fits some soundings best.

/// Running sums over points that are given as north, east and depth, from somewhere near them.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Moments {
    pub count: usize,
    sums: [f64; 3],
    /// North with north, east and depth; east with east and depth; depth with depth.
    products: [f64; 6],
}

/// A plane, and how its points lie.
#[derive(Clone, Copy, Debug)]
pub(super) struct Plane {
    /// Depth gained for each metre north and east.
    pub slope: [f64; 2],
    /// The standard deviation of the points' places in the direction in which it is least, m.
    pub least_spread: f64,
    /// The standard deviation of their depths about the plane, m.
    pub roughness: f64,
}

impl Moments {
    #[inline]
    pub fn add(&mut self, [north, east, depth]: [f64; 3]) {
        self.count += 1;
        self.sums[0] += north;
        self.sums[1] += east;
        self.sums[2] += depth;
        self.products[0] += north * north;
        self.products[1] += north * east;
        self.products[2] += north * depth;
        self.products[3] += east * east;
        self.products[4] += east * depth;
        self.products[5] += depth * depth;
    }

    /// `None` if the points lie in a row.
    pub fn plane(&self) -> Option<Plane> {
        let count = self.count as f64;
        let covariance = |product: usize, a: usize, b: usize| {
            (self.products[product] - self.sums[a] * self.sums[b] / count) / count
        };
        let north_north = covariance(0, 0, 0);
        let north_east = covariance(1, 0, 1);
        let north_depth = covariance(2, 0, 2);
        let east_east = covariance(3, 1, 1);
        let east_depth = covariance(4, 1, 2);
        let least_variance =
            (north_north + east_east - (north_north - east_east).hypot(2.0 * north_east)) / 2.0;
        let determinant = north_north * east_east - north_east * north_east;
        let slope = [
            (north_depth * east_east - east_depth * north_east) / determinant,
            (east_depth * north_north - north_depth * north_east) / determinant,
        ];
        let unexplained = covariance(5, 2, 2) - slope[0] * north_depth - slope[1] * east_depth;
        (least_variance > 1e-9).then(|| Plane {
            slope,
            least_spread: least_variance.sqrt(),
            roughness: unexplained.max(0.0).sqrt(),
        })
    }
}
