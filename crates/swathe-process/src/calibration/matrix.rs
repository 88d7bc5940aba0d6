//! Small symmetric systems of equations.

use std::ops::{Index, IndexMut};

/// A square matrix.
#[derive(Clone, Debug)]
pub(super) struct Matrix {
    size: usize,
    values: Vec<f64>,
}

impl Matrix {
    pub fn zero(size: usize) -> Self {
        Self { size, values: vec![0.0; size * size] }
    }

    /// Adds `weight` times the outer product of a vector with itself. The vector is given by its terms that are
    /// not zero, each with its place.
    pub fn add_outer(&mut self, weight: f64, terms: &[(usize, f64)]) {
        for &(row, a) in terms {
            for &(column, b) in terms {
                self[[row, column]] += weight * a * b;
            }
        }
    }

    /// `v' M v`.
    pub fn quadratic_form(&self, vector: &[f64]) -> f64 {
        self.values.chunks(self.size).zip(vector).map(|(row, value)| value * dot(row, vector)).sum()
    }

    /// Cholesky's factor, from the lower triangle; `None` unless the matrix is positive definite.
    pub fn factor(mut self) -> Option<Factor> {
        for row in 0..self.size {
            for column in 0..=row {
                let start = |row: usize| &self.values[row * self.size..][..column];
                let rest = self[[row, column]] - dot(start(row), start(column));
                self[[row, column]] = if column < row {
                    rest / self[[column, column]]
                } else {
                    (rest > 0.0).then(|| rest.sqrt())?
                };
            }
        }
        Some(Factor(self))
    }
}

#[inline]
pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl Index<[usize; 2]> for Matrix {
    type Output = f64;
    #[inline]
    fn index(&self, [row, column]: [usize; 2]) -> &f64 {
        &self.values[row * self.size + column]
    }
}

impl IndexMut<[usize; 2]> for Matrix {
    #[inline]
    fn index_mut(&mut self, [row, column]: [usize; 2]) -> &mut f64 {
        &mut self.values[row * self.size + column]
    }
}

/// The lower triangle `L` of a matrix `L L'`.
pub(super) struct Factor(Matrix);

impl Factor {
    /// The vector that the matrix turns into `right`.
    pub fn solve(&self, right: &[f64]) -> Vec<f64> {
        let Matrix { size, values } = &self.0;
        let mut solution = right.to_vec();
        for row in 0..*size {
            let known = dot(&values[row * size..][..row], &solution);
            solution[row] = (solution[row] - known) / self.0[[row, row]];
        }
        for row in (0..*size).rev() {
            let known: f64 = (row + 1..*size).map(|later| self.0[[later, row]] * solution[later]).sum();
            solution[row] = (solution[row] - known) / self.0[[row, row]];
        }
        solution
    }

    /// One column of the inverse.
    pub fn inverse_column(&self, column: usize) -> Vec<f64> {
        let mut unit = vec![0.0; self.0.size];
        unit[column] = 1.0;
        self.solve(&unit)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_known_system_is_solved_and_a_singular_one_is_not() {
        let matrix =
            Matrix { size: 3, values: vec![4.0, 12.0, -16.0, 12.0, 37.0, -43.0, -16.0, -43.0, 98.0] };
        assert_eq!(matrix.quadratic_form(&[1.0, 0.0, 1.0]), 70.0);
        assert_eq!(matrix.factor().unwrap().solve(&[-20.0, -43.0, 192.0]), [1.0, 2.0, 3.0]);
        assert!(Matrix { size: 2, values: vec![1.0; 4] }.factor().is_none());
    }
}
